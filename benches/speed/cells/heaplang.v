(* An array of HeapLang, walked by index. *)
Definition size : val := #200.

Definition bump : val :=
  rec: "bump" "a" "i" :=
    if: "i" < size then ("a" +ₗ "i") <- !("a" +ₗ "i") + "i";; "bump" "a" ("i" + #1) else #().

Definition sum : val :=
  rec: "sum" "a" "i" "total" :=
    if: "i" < size then "sum" "a" ("i" + #1) ("total" + !("a" +ₗ "i")) else "total".

Definition main : expr :=
  let: "a" := AllocN size #1 in
  bump "a" #0;;
  sum "a" #0 #0 * #2 = size * (size + #1).
