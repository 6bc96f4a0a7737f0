/* Prints each outcome the first time that the verifier reaches it. */
hidden int outcome;
c_decl { static char is_printed[1 << 20]; }
#define report(value) atomic { outcome = value; c_code { \
  if (!is_printed[outcome]) printf("outcome %d\n", outcome); is_printed[outcome] = 1; } }
