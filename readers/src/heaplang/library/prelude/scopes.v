(* The notation scopes of Rocq, std++ and Iris whose notations are known, or are no programs. *)
Declare Scope expr_scope.     Delimit Scope expr_scope with E.        Bind Scope expr_scope with expr.
Declare Scope val_scope.      Delimit Scope val_scope with V.         Bind Scope val_scope with val.
Declare Scope nat_scope.      Delimit Scope nat_scope with nat.       Bind Scope nat_scope with nat.
Declare Scope Z_scope.        Delimit Scope Z_scope with Z.           Bind Scope Z_scope with Z.
Declare Scope N_scope.        Delimit Scope N_scope with N.           Bind Scope N_scope with N.
Declare Scope positive_scope. Delimit Scope positive_scope with positive.
Bind Scope positive_scope with positive.
Declare Scope bool_scope.     Delimit Scope bool_scope with bool.     Bind Scope bool_scope with bool.
Declare Scope list_scope.     Delimit Scope list_scope with list.     Bind Scope list_scope with list.
Declare Scope type_scope.     Delimit Scope type_scope with type.     Bind Scope type_scope with Prop.
Declare Scope string_scope.   Delimit Scope string_scope with string. Bind Scope string_scope with string.
Declare Scope core_scope.     Delimit Scope core_scope with core.
Declare Scope binder_scope.   Delimit Scope binder_scope with binder.
Declare Scope stdpp_scope.    Delimit Scope stdpp_scope with stdpp.
Declare Scope bi_scope.       Delimit Scope bi_scope with I.
Declare Scope function_scope. Delimit Scope function_scope with function.
Declare Scope general_if_scope.

Open Scope core_scope. Open Scope type_scope. Open Scope nat_scope. Open Scope bool_scope.
Open Scope stdpp_scope. Open Scope string_scope. Open Scope list_scope.

