"""What the step 70-ocaml-programs is made of."""
