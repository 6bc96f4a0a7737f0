(* Typechecks OCaml files with the user's own compiler, and writes their Lambda code and their types
   as JSON. This is the only file that knows the compiler's internals. `lambda.rs` and
   `signature.rs` describe what it writes. *)

open Lambda

(* JSON *)

type json = Raw of string | Text of string | List of json list | Fields of (string * json) list

let int (n : int) : json = Raw (string_of_int n)
let bool (b : bool) : json = Raw (string_of_bool b)
let list (f : 'a -> json) (items : 'a list) : json = List (List.map f items)
let option (f : 'a -> json) : 'a option -> json = Option.fold ~none:(Raw "null") ~some:f
let case (name : string) (parts : json list) : json =
  Fields [ (name, match parts with [ one ] -> one | _ -> List parts) ]

let rec print (out : out_channel) (value : json) : unit =
  let each f = List.iteri (fun i item -> if i > 0 then output_char out ','; f item) in
  let letter c =
    if c < ' ' || c = '"' || c = '\\' then Printf.fprintf out "\\u%04x" (Char.code c)
    else output_char out c
  in
  match value with
  | Raw text -> output_string out text
  | Text text -> output_char out '"'; String.iter letter text; output_char out '"'
  | List items -> output_char out '['; each (print out) items; output_char out ']'
  | Fields fields ->
      output_char out '{';
      each (fun (name, v) -> Printf.fprintf out "\"%s\":" name; print out v) fields;
      output_char out '}'

(* Tables, which each file starts afresh *)

let variables : (string, int) Hashtbl.t = Hashtbl.create 64
let places : (Location.t, int) Hashtbl.t = Hashtbl.create 64
let types : (string, int * json ref) Hashtbl.t = Hashtbl.create 64
let lazies : json list ref = ref []

let number (table : ('a, int) Hashtbl.t) (key : 'a) : json =
  if not (Hashtbl.mem table key) then Hashtbl.add table key (Hashtbl.length table);
  int (Hashtbl.find table key)

let in_order (entries : (int * json) Seq.t) : json =
  list snd (List.sort (fun (a, _) (b, _) -> Int.compare a b) (List.of_seq entries))

let variable (id : Ident.t) : json = number variables (Ident.unique_name id)

let place (loc : Location.t) : json =
  if !Clflags.debug && loc.loc_start.pos_cnum >= 0 then number places loc else Raw "null"

let at (loc : scoped_location) : json = place (Debuginfo.Scoped_location.to_location loc)

(* Lambda *)

(* The compiler's rewriting for [@tail_mod_cons] writes to immutable blocks, so it is left out. It
   makes the recursive call after the other fields are computed, and that order is kept. Where such
   blocks nest, it orders their fields one way in the first call and another in the rest. So if
   that could show, the rewriting stays. *)
let made_last : (scoped_location * int) list ref = ref []

let without_tail_mod_cons (original : lambda) : lambda =
  let marked = ref [] and is_needed = ref false in
  let clear id (f : lfunction) =
    if f.attr.tmc_candidate then marked := (id, f.body) :: !marked;
    lfunction' ~kind:f.kind ~params:f.params ~return:f.return ~body:f.body ~loc:f.loc
      ~attr:{ f.attr with tmc_candidate = false }
  in
  let code = original |> Lambda.map (function
    | Llet (k, v, id, Lfunction f, body) -> Llet (k, v, id, Lfunction (clear id f), body)
    | Lletrec (all, body) -> Lletrec (List.map (fun b -> { b with def = clear b.id b.def }) all, body)
    | other -> other)
  in
  (* How strongly the code asks to be the last: 2 with [@tailcall], 1 for another recursive call, else 0. *)
  let rec claim = function
    | Lapply { ap_func = Lvar f; ap_tailcall; _ } when List.exists (fun (g, _) -> Ident.same f g) !marked -> (
        match ap_tailcall with Tailcall_expectation is_tail -> if is_tail then 2 else 0 | Default_tailcall -> 1)
    | Lprim (Pmakeblock _, fields, loc) ->
        let earlier = !made_last in
        let claims = List.map claim fields in
        let most = List.fold_left max 0 claims in
        let is_computed = function Lvar _ | Lconst _ -> false | _ -> true in
        if !made_last != earlier && List.length (List.filter is_computed fields) > 1 then is_needed := true;
        if most > 0 then made_last := (loc, Option.get (List.find_index (( = ) most) claims)) :: !made_last;
        most
    | other ->
        let most = ref 0 in
        shallow_iter ~tail:(fun e -> let own = claim e in most := max own !most) ~non_tail:ignore other;
        !most
  in
  List.iter (fun (_, body) -> ignore (claim body)) !marked;
  if !is_needed then (made_last := []; original) else code

let literal (n : int) : json = case "Int" [ int n ]
let block (tag : int) (fields : json list) : json = case "Constant" [ int tag; List fields ]
let width (kind : boxed_integer) : json = literal (if kind = Pint32 then 32 else 64)
let kind_of (kind : boxed_integer) : json =
  literal (match kind with Pint32 -> 0 | Pint64 -> 1 | Pnativeint -> 2)

let rec constant : structured_constant -> json =
  let boxed kind n = block Obj.custom_tag [ kind_of kind; case "Int" [ Raw (Int64.to_string n) ] ] in
  function
  | Const_base (Const_int n) -> literal n
  | Const_base (Const_char c) -> literal (Char.code c)
  | Const_base (Const_string (s, _, _)) | Const_immstring s ->
      block Obj.string_tag (List.init (String.length s) (fun i -> literal (Char.code s.[i])))
  | Const_base (Const_float _) -> block Obj.double_tag []
  | Const_base (Const_int32 n) -> boxed Pint32 (Int64.of_int32 n)
  | Const_base (Const_int64 n) -> boxed Pint64 n
  | Const_base (Const_nativeint n) -> boxed Pnativeint (Int64.of_nativeint n)
  | Const_block (tag, fields) -> block tag (List.map constant fields)
  | Const_float_array all -> block 0 (List.map (fun _ -> block Obj.double_tag []) all)

let make ?(last : int option) (tag : int) (kind : string) (fields : json list) (at : json) : json =
  case "Make" [ Fields [ ("tag", int tag); ("kind", Text kind); ("fields", List fields);
                         ("last", option int last); ("at", at) ] ]

let primitive (p : primitive) (args : json list) (loc : scoped_location) : json =
  let call name args = case "Primitive" [ Text name; List args; at loc ] in
  let named name = call name args in
  let field i name = call name (List.hd args :: literal i :: List.tl args) in
  let word name = call name (literal 63 :: args) in
  let unboxed = List.map (fun arg -> call "get" [ arg; literal 1 ]) args in
  let box kind value = make Obj.custom_tag "Immutable" [ kind_of kind; value ] (at loc) in
  let boxed kind name = box kind (call name (width kind :: unboxed)) in
  let shifted kind name = box kind (call name (width kind :: List.hd unboxed :: List.tl args)) in
  let narrow bits boxed = call "wrap" [ literal bits; call "get" [ boxed; literal 1 ] ] in
  let in_bytes name unsafe count args = call name (literal (Bool.to_int (not unsafe)) :: literal count :: args) in
  let comparison = function
    | Ceq -> "eq" | Cne -> "ne" | Clt -> "lt" | Cgt -> "gt" | Cle -> "le" | Cge -> "ge"
  in
  match p with
  | Pgetglobal id -> case (if Ident.is_predef id then "Predefined" else "Global") [ Text (Ident.name id) ]
  | Psetglobal _ | Popaque | Pbytes_to_string | Pbytes_of_string -> List.hd args
  | Pignore | Ppoll -> named "ignore"
  | Pmakeblock (tag, flag, _) ->
      let kind = if flag = Mutable then "Mutable" else "Immutable" in
      make ?last:(List.assq_opt loc !made_last) tag kind args (at loc)
  | Pmakearray _ -> make 0 "Array" args (at loc)
  | Pduparray _ | Pduprecord _ -> named "caml_obj_dup"
  | Pfield (i, _, _) | Pfloatfield i -> field i "get"
  | Psetfield (i, _, _) | Psetfloatfield (i, _) -> field i "set"
  | Pfield_computed | Parrayrefu _ | Pstringrefu | Pbytesrefu -> named "get"
  | Psetfield_computed _ | Parraysetu _ | Pbytessetu -> named "set"
  | Parrayrefs _ | Pstringrefs | Pbytesrefs -> named "checked_get"
  | Parraysets _ | Pbytessets -> named "checked_set"
  | Parraylength Pgenarray when !Clflags.debug -> named "checked_size"
  | Parraylength _ | Pstringlength | Pbyteslength -> named "size"
  | Poffsetref n -> call "offset_ref" (args @ [ literal n ])
  | Patomic_load _ -> field 0 "get"
  | Patomic_exchange -> named "exchange"
  | Patomic_cas -> named "cas"
  | Patomic_fetch_add -> named "faa"
  (* The user's own C functions may have the names of our primitives. *)
  | Pccall { prim_name; _ } when !Clflags.debug && not (String.starts_with ~prefix:"caml_" prim_name) ->
      named ("stub." ^ prim_name)
  | Pccall { prim_name; _ } -> named prim_name
  | Praise _ -> named "raise"
  | Prunstack -> named "run_stack"
  | Presume -> named "resume_stack"
  | Pperform -> named "perform"
  | Preperform -> named "reperform"
  | Psequand -> case "If" (args @ [ literal 0 ])
  | Psequor -> case "If" (List.hd args :: literal 1 :: List.tl args)
  | Pnot -> case "If" (args @ [ literal 0; literal 1 ])
  | Pisint -> named "is_int"
  | Pisout -> named "is_out"
  | Pintcomp c -> named (comparison c)
  | Pcompare_ints -> named "compare_ints"
  | Pnegint -> call "sub" (literal 63 :: literal 0 :: args)
  | Poffsetint n -> call "add" (literal 63 :: literal n :: args)
  | Paddint -> word "add" | Psubint -> word "sub" | Pmulint -> word "mul"
  | Pdivint _ -> word "checked_div" | Pmodint _ -> word "checked_mod"
  | Pandint -> word "and" | Porint -> word "or" | Pxorint -> word "xor"
  | Plslint -> word "lsl" | Plsrint -> word "lsr" | Pasrint -> word "asr"
  | Pbintofint k -> box k (call "wrap" (width k :: args))
  | Pintofbint _ -> call "wrap" (literal 63 :: unboxed)
  | Pcvtbint (_, k) -> boxed k "wrap"
  | Pnegbint k -> box k (call "sub" (width k :: literal 0 :: unboxed))
  | Paddbint k -> boxed k "add" | Psubbint k -> boxed k "sub" | Pmulbint k -> boxed k "mul"
  | Pdivbint { size; _ } -> boxed size "checked_div"
  | Pmodbint { size; _ } -> boxed size "checked_mod"
  | Pandbint k -> boxed k "and" | Porbint k -> boxed k "or" | Pxorbint k -> boxed k "xor"
  | Plslbint k -> shifted k "lsl" | Plsrbint k -> shifted k "lsr" | Pasrbint k -> shifted k "asr"
  | Pbintcomp (_, c) -> call (comparison c) unboxed
  | Pcompare_bints _ -> call "compare_ints" unboxed
  | Pfloatofint | Pnegfloat | Pabsfloat | Paddfloat | Psubfloat | Pmulfloat | Pdivfloat -> named "some_float"
  | Pintoffloat | Pfloatcomp _ | Pcompare_floats -> named "float"
  | Pctconst c ->
      literal (match c with
        | Word_size -> 64 | Int_size -> 63 | Max_wosize -> (1 lsl 54) - 1 | Ostype_unix -> 1 | _ -> 0)
  | Pstring_load_16 unsafe | Pbytes_load_16 unsafe -> narrow 63 (in_bytes "load_bytes" unsafe 2 args)
  | Pstring_load_32 unsafe | Pbytes_load_32 unsafe -> box Pint32 (narrow 32 (in_bytes "load_bytes" unsafe 4 args))
  | Pstring_load_64 unsafe | Pbytes_load_64 unsafe -> in_bytes "load_bytes" unsafe 8 args
  | Pbytes_set_16 unsafe -> in_bytes "store_bytes" unsafe 2 (List.mapi (fun i x -> if i = 2 then box Pint64 x else x) args)
  | Pbytes_set_32 unsafe -> in_bytes "store_bytes" unsafe 4 args
  | Pbytes_set_64 unsafe -> in_bytes "store_bytes" unsafe 8 args
  | Pbswap16 -> narrow 63 (call "swap_bytes" [ literal 2; box Pint64 (List.hd args) ])
  | Pbbswap k ->
      let bits = if k = Pint32 then 32 else 64 in
      box k (narrow bits (call "swap_bytes" (literal (bits / 8) :: args)))
  | Pbigarrayref _ | Pbigarrayset _ | Pbigarraydim _ | Pbigstring_load_16 _ | Pbigstring_load_32 _
  | Pbigstring_load_64 _ | Pbigstring_set_16 _ | Pbigstring_set_32 _ | Pbigstring_set_64 _ -> named "Bigarray.t"
  | Pint_as_pointer -> named "int_as_pointer"
  | Pdls_get -> named "Domain.DLS"

(* The tag of the block that a [let rec] fills [dummy] with. *)
let tag_of_dummy (dummy : Ident.t) (scope : lambda) : int option =
  let tag = ref None in
  let rec ending = function
    | Lprim (Pmakeblock (t, _, _), _, _) -> tag := Some t
    | Lprim ((Pmakearray _ | Pduparray _), _, _) -> tag := Some 0
    | other -> shallow_iter ~tail:ending ~non_tail:ignore other
  in
  let rec search = function
    | Lprim (Pccall { prim_name = "caml_update_dummy"; _ }, [ Lvar x; e ], _) when Ident.same x dummy -> ending e
    | other -> iter_head_constructor search other
  in
  search scope;
  !tag

let rec expression (e : lambda) : json =
  let all = List.map expression and none : scoped_location = Loc_unknown in
  let arms = list (fun (key, arm) -> List [ int key; expression arm ]) in
  let apply f arg =
    Lapply { ap_func = Lvar f; ap_args = [ arg ]; ap_loc = none; ap_tailcall = Default_tailcall;
             ap_inlined = Default_inline; ap_specialised = Default_specialise }
  in
  let loop parameter body first =
    let id = Ident.create_local "loop" in
    let def = lfunction' ~kind:Curried ~params:[ (parameter, Pgenval) ] ~return:Pgenval
        ~body:(body (apply id)) ~attr:default_function_attribute ~loc:none in
    Lletrec ([ { id; def } ], apply id first)
  in
  match e with
  | Lvar x -> case "Variable" [ variable x ]
  | Lmutvar x -> primitive (Pfloatfield 0) (all [ Lvar x ]) none
  | Lassign (x, e) -> primitive (Psetfloatfield (0, Assignment)) (all [ Lvar x; e ]) none
  | Lconst c -> constant c
  | Lapply { ap_func; ap_args; ap_loc; _ } -> case "Apply" [ expression ap_func; List (all ap_args); at ap_loc ]
  | Lfunction f -> case "Function" [ func f ]
  | Llet _ | Lmutlet _ | Lletrec _ | Lsequence _ -> bindings [] e
  | Lprim (p, args, loc) -> primitive p (all args) loc
  | Lswitch (e, s, _) ->
      case "Switch" [ expression e; arms s.sw_consts; arms s.sw_blocks; option expression s.sw_failaction ]
  | Lstringswitch (e, arms, default, loc) -> expression (Matching.expand_stringswitch loc e arms default)
  | Lstaticraise (label, args) -> case "Exit" [ int label; List (all args) ]
  | Lstaticcatch (body, (label, params), handler) ->
      case "Catch" [ expression body; int label; list (fun (x, _) -> variable x) params; expression handler ]
  | Ltrywith (body, x, handler) -> case "Try" [ expression body; variable x; expression handler ]
  | Lifthenelse (test, yes, no) -> case "If" (all [ test; yes; no ])
  | Lwhile (test, body) ->
      let turn again = Lifthenelse (test, Lsequence (body, again lambda_unit), lambda_unit) in
      expression (loop (Ident.create_local "turn") turn lambda_unit)
  | Lfor (i, first, last, direction, body) ->
      let past, step = if direction = Upto then (Cgt, 1) else (Clt, -1) in
      let unless c a b e = Lifthenelse (Lprim (Pintcomp c, [ a; b ], none), lambda_unit, e) in
      let from = Ident.create_local "first" and till = Ident.create_local "last" in
      let next = Lprim (Poffsetint step, [ Lvar i ], none) in
      let turn again = Lsequence (body, unless Ceq (Lvar i) (Lvar till) (again next)) in
      unless past (Lvar from) (Lvar till) (loop i turn (Lvar from))
      |> bind Strict till last |> bind Strict from first |> expression
  | Lsend (_, _, _, _, loc) -> case "Primitive" [ Text "objects"; List []; at loc ]
  | Levent (e, { lev_kind = Lev_before; lev_loc; _ }) -> case "At" [ at lev_loc; expression e ]
  | Levent (e, _) | Lifused (_, e) -> expression e

and func (f : lfunction) : json =
  Fields [ ("parameters", list (fun (x, _) -> variable x) f.params); ("body", expression f.body);
           ("is_functor", bool f.attr.is_a_functor) ]

and bindings (earlier : json list) (e : lambda) : json =
  let one x value rest = bindings (case "One" [ variable x; value ] :: earlier) rest in
  match e with
  | Llet (_, _, x, Lprim (Pccall { prim_name = "caml_alloc_dummy"; _ }, [ Lconst (Const_base (Const_int size)) ], _), rest)
    when tag_of_dummy x rest <> None ->
      one x (make (Option.get (tag_of_dummy x rest)) "Mutable" (List.init size (fun _ -> literal 0)) (Raw "null")) rest
  | Llet (_, _, x, e, rest) -> one x (expression e) rest
  | Lmutlet (_, x, e, rest) -> one x (make 0 "Mutable" [ expression e ] (Raw "null")) rest
  | Lsequence (e, rest) -> one (Ident.create_local "done") (expression e) rest
  | Lletrec (all, rest) ->
      bindings (case "Recursive" [ list (fun b -> List [ variable b.id; func b.def ]) all ] :: earlier) rest
  | _ -> case "Let" [ List (List.rev earlier); expression e ]

(* Types, with [int] for every variable *)

open Types

(* [name] spells a path. Fails with [Exit] on a type that unfolds without end. *)
let rec spell (name : Path.t -> string) (depth : int) (env : Env.t) (ty : type_expr) : string =
  let inner = spell name (depth + 1) env in
  let applied path = function
    | [] -> name path
    | [ one ] -> inner one ^ " " ^ name path
    | all -> "(" ^ String.concat ", " (List.map inner all) ^ ") " ^ name path
  in
  let tag (label, field) = match row_field_repr field with
    | Rpresent (Some ty) | Reither (_, ty :: _, _) -> "`" ^ label ^ " of " ^ inner ty
    | Rabsent -> "" | _ -> "`" ^ label
  in
  match (get_desc ty, get_desc (Ctype.expand_head env ty)) with
  | _ when depth > 12 -> raise Exit
  | Tconstr (path, args, _), Tvariant _ | _, Tconstr (path, args, _) -> applied path args
  | _, (Tvar _ | Tunivar _) -> name Predef.path_int
  | _, Ttuple all -> "(" ^ String.concat " * " (List.map inner all) ^ ")"
  | _, Tarrow (label, from, into, _) ->
      let label = match label with Nolabel -> "" | _ -> Btype.prefixed_label_name label ^ ":" in
      "(" ^ label ^ inner from ^ " -> " ^ inner into ^ ")"
  | _, Tvariant row -> "[" ^ String.concat " | " (List.map tag (row_fields row)) ^ "]"
  | _, Tpoly (ty, []) -> inner ty
  | _, Tpackage (path, equations) ->
      let equation (left, ty) = "type " ^ String.concat "." (Longident.flatten left) ^ " = " ^ inner ty in
      let equations = if equations = [] then "" else " with " ^ String.concat " and " (List.map equation equations) in
      "(module " ^ name path ^ equations ^ ")"
  | _, Tpoly _ -> "polymorphic field"
  | _ -> "object"

(* The types that are being described, each with the length of its text. One such as
   [type 'a t = A of 'a list t | B of 'a option t] has ever more and larger instances inside it. *)
let unfolding : (Path.t * int) list ref = ref []

let unless_endless (env : Env.t) (ty : type_expr) (text : string) (unfold : unit -> json) : json =
  match get_desc (Ctype.expand_head env ty) with
  | Tconstr (path, _, _) ->
      let outer = !unfolding and size = String.length text in
      let is_smaller (other, its_size) = Path.same other path && its_size < size in
      if List.length (List.filter is_smaller outer) > 3 then Text "Unsupported"
      else (unfolding := (path, size) :: outer; Fun.protect ~finally:(fun () -> unfolding := outer) unfold)
  | _ -> unfold ()

(* The functions of a module type that has nothing but [t] and ways to tell its values apart. *)
let keys (env : Env.t) (path : Path.t) : json =
  let rec shape ty = match get_desc ty with
    | Tarrow (Nolabel, from, into, _) -> shape from @ shape into
    | Tconstr (path, [], _) -> [ Path.name path ]
    | _ -> raise Exit
  in
  let known = [ ("equal", [ "t"; "t"; "bool" ]); ("compare", [ "t"; "t"; "int" ]); ("hash", [ "t"; "int" ]) ] in
  let item = function
    | Sig_type (id, _, _, _) when Ident.name id = "t" -> None
    | Sig_value (id, { val_kind = Val_reg; val_type; _ }, _) when List.mem (Ident.name id, shape val_type) known ->
        Some (Text (String.capitalize_ascii (Ident.name id)))
    | _ -> raise Exit
  in
  match Mtype.scrape env (Mty_ident path) with
  | Mty_signature items -> ( try case "Keys" [ List (List.filter_map item items) ] with Exit -> Text "Unsupported")
  | _ -> Text "Unsupported"

let rec describe (env : Env.t) (ty : type_expr) : json =
  let spelled name = try spell name 0 env ty with Exit -> "type that nests too deeply" in
  let key = spelled (fun path -> Format_doc.asprintf "%a" Path.print path) in
  if not (Hashtbl.mem types key) then begin
    let entry = ref (Raw "null") and text = spelled (fun path -> Path.name path) in
    Hashtbl.add types key (Hashtbl.length types, entry);
    let kind = if text = "type that nests too deeply" then Text "Unsupported"
      else unless_endless env ty text (fun () -> kind env ty) in
    entry := Fields [ ("text", Text text); ("kind", kind) ];
    match (kind, get_desc (Ctype.expand_head env ty)) with
    | Text "Abstract", Tconstr (path, [ forced ], _) when Path.same path Predef.path_lazy_t ->
        let both = list (describe env) [ ty; forced ] in
        lazies := both :: !lazies
    | _ -> ()
  end;
  int (fst (Hashtbl.find types key))

and kind (env : Env.t) (ty : type_expr) : json =
  let inner = describe env in
  let tag (label, field) = match row_field_repr field with
    | Rabsent -> None
    | Rpresent (Some ty) | Reither (_, ty :: _, _) -> Some (label, Some ty)
    | _ -> Some (label, None)
  in
  match get_desc (Ctype.expand_head env ty) with
  | Tvar _ | Tunivar _ -> Text "Int"
  | Tpoly (ty, []) -> kind env ty
  | Ttuple all -> case "Tuple" [ list inner all ]
  | Tarrow (label, from, into, _) ->
      let label = match label with
        | Nolabel -> Text "None" | Labelled l -> case "Named" [ Text l ] | Optional l -> case "Optional" [ Text l ] in
      case "Arrow" [ label; inner from; inner into ]
  | Tvariant row ->
      let entry (label, ty) = List [ Text label; int (Btype.hash_variant label); option inner ty ] in
      case "Tags" [ list entry (List.filter_map tag (row_fields row)) ]
  | Tpackage (path, [ (Lident "t", ty) ]) when kind env ty = Text "Int" -> keys env path
  | Tconstr (path, args, _) -> (
      match ((match path with Pident id -> Ident.is_predef id | _ -> false), Path.name path, args) with
      | true, ("unit" | "bool" | "int" | "char" | "string" | "bytes" | "float" | "exn" | "int32" | "int64" | "nativeint" as name), _ ->
          Text (String.capitalize_ascii name)
      | true, ("list" | "option" | "array" as name), [ one ] -> case (String.capitalize_ascii name) [ inner one ]
      | _ -> ( try declared env path args with Not_found | Ctype.Cannot_apply -> Text "Abstract"))
  | _ -> Text "Unsupported"

and constructor (inner : type_expr -> json) (name : Ident.t) (args : constructor_arguments) : json =
  let fields = match args with
    | Cstr_tuple all -> list (fun ty -> Fields [ ("ty", inner ty); ("is_mutable", bool false) ]) all
    | Cstr_record all -> list (fun l -> Fields [ ("label", Text (Ident.name l.ld_id)); ("ty", inner l.ld_type);
                                                 ("is_mutable", bool (l.ld_mutable = Mutable)) ]) all
  in
  Fields [ ("name", Text (Ident.name name)); ("fields", fields) ]

and declared (env : Env.t) (path : Path.t) (args : type_expr list) : json =
  let d = Env.find_type path env in
  let inner ty = describe env (Ctype.apply env d.type_params ty args) in
  let home = match path with Pdot (parent, _) -> Path.name parent | _ -> "" in
  let data name ~unboxed ~sealed constructors =
    case name [ Fields [ ("home", Text home); ("is_unboxed", bool unboxed); ("constructors", List constructors);
                         ("is_sealed", bool (sealed || d.type_private = Private)) ] ]
  in
  match d.type_kind with
  | Type_record (labels, repr) ->
      let unboxed = match repr with Record_unboxed _ -> true | _ -> false in
      data "Record" ~unboxed ~sealed:false [ constructor inner (Ident.create_local "record") (Cstr_record labels) ]
  | Type_variant (all, repr) ->
      data "Variant" ~unboxed:(repr = Variant_unboxed) ~sealed:(List.exists (fun c -> c.cd_res <> None) all)
        (List.map (fun c -> constructor inner c.cd_id c.cd_args) all)
  | Type_abstract _ | Type_open -> Text "Abstract"

(* What a report needs beside the code: the type of each cell that is accessed, the labels of each
   record that is built, and the arguments of each exception. *)
let notes (structure : Typedtree.structure) : (string * json) list =
  let accesses = ref [] and records = ref [] and exceptions = ref [] in
  let expr iterator (e : Typedtree.expression) =
    let access ty = accesses := List [ place e.exp_loc; describe e.exp_env ty ] :: !accesses in
    (match e.exp_desc with
    | Texp_field (_, _, { lbl_mut = Mutable; _ }) -> access e.exp_type
    | Texp_setfield (_, _, _, value) -> access value.exp_type
    | Texp_record { fields; _ } ->
        records := List [ place e.exp_loc; list (fun (l, _) -> Text l.lbl_name) (Array.to_list fields) ] :: !records
    | Texp_apply (_, (_, Some first) :: _) -> (
        match get_desc (Ctype.expand_head e.exp_env first.exp_type) with
        | Tconstr (path, [ ty ], _) when List.mem (Path.name path) [ "Stdlib.ref"; "array"; "Stdlib.Atomic.t"; "Stdlib__Atomic.t" ] -> access ty
        | _ -> ())
    | _ -> ());
    Tast_iterator.default_iterator.expr iterator e
  in
  let structure_item iterator (item : Typedtree.structure_item) =
    (match item.str_desc with
    | Tstr_exception { tyexn_constructor = c; _ } ->
        exceptions := constructor (describe item.str_env) c.ext_id c.ext_type.ext_args :: !exceptions
    | _ -> ());
    Tast_iterator.default_iterator.structure_item iterator item
  in
  let iterator = { Tast_iterator.default_iterator with expr; structure_item } in
  iterator.structure iterator structure;
  [ ("accesses", List !accesses); ("records", List !records); ("exceptions", List !exceptions) ]

(* The values and exceptions of a module and of its submodules, each with its path, an expression
   for it, and its description. *)
let rec items (env : Env.t) (prefix : string list) : (string * json) list =
  let ident names = Option.get (Longident.unflatten ("Impl" :: names)) in
  let _, m = Env.find_module_by_name (ident prefix) env in
  let item = function
    | Sig_value (id, _, Exported) ->
        let path = prefix @ [ Ident.name id ] in
        let _, value = Env.find_value_by_name (ident path) env in
        [ (Format.asprintf "%a" Pprintast.longident (ident path),
           case "Value" [ list (fun s -> Text s) path; describe env value.val_type ]) ]
    | Sig_typext (id, { ext_type_path; ext_args; _ }, _, Exported) when Path.same ext_type_path Predef.path_exn ->
        let path = prefix @ [ Ident.name id ] in
        let c = Env.find_constructor_by_name (ident path) env in
        let args = match ext_args with Cstr_tuple _ -> c.cstr_args | Cstr_record _ -> [] in
        [ ("[%extension_constructor " ^ String.concat "." ("Impl" :: path) ^ "]",
           case "Exception" [ list (fun s -> Text s) path; list (describe env) args; bool (c.cstr_arity > 0) ]) ]
    | Sig_module (id, Mp_present, _, _, Exported) -> items env (prefix @ [ Ident.name id ])
    | _ -> []
  in
  match Env.scrape_alias env m.md_type with
  | Mty_signature all -> List.concat_map item all
  | Mty_functor _ -> [ ("()", case "Functor" [ list (fun s -> Text s) prefix ]) ]
  | _ -> []

(* Files *)

let folder : string ref = ref "."
let patch : string option ref = ref None
let name : string ref = ref ""
let parse (file : string) : Parsetree.structure = Pparse.parse_implementation ~tool_name:"ocamlc" file

let within (kind : Unit_info.intf_or_impl) (source_file : string) (f : Compile_common.info -> unit) : unit =
  let prefix = Filename.concat !folder (String.uncapitalize_ascii !name) in
  Clflags.nopervasives := List.mem !name [ "Stdlib"; "CamlinternalFormatBasics" ];
  (* As the compiler's own build does. *)
  Clflags.classic :=
    !name = "Stdlib__Float" || String.(starts_with ~prefix:"Stdlib__" !name && ends_with ~suffix:"Labels" !name);
  Hashtbl.reset variables; Hashtbl.reset places; Hashtbl.reset types; lazies := [];
  Unit_info.make ~check_modname:false ~source_file kind prefix
  |> fun target -> Compile_common.with_info ~native:false ~tool_name:"ocamlc" ~dump_ext:"" target f

let compile (info : Compile_common.info) (source : Parsetree.structure) (extra : (string * json) list) : unit =
  let interface = Unit_info.(Artifact.filename (cmi info.target)) in
  Clflags.cmi_file := if Sys.file_exists interface then Some interface else None;
  let typed = Compile_common.typecheck_impl info source in
  let program = Translmod.transl_implementation !name (typed.structure, typed.coercion) in
  let code = expression (Simplif.simplify_lambda (without_tail_mod_cons program.code)) in
  let notes = if !Clflags.debug then notes typed.structure else [] in
  let column (p : Lexing.position) = int (p.pos_cnum - p.pos_bol) in
  let span ({ loc_start = a; loc_end = b; _ } : Location.t) =
    List [ Text a.pos_fname; int a.pos_lnum; column a; int b.pos_lnum; column b ] in
  let table entry all = in_order (Seq.map entry (Hashtbl.to_seq all)) in
  Out_channel.with_open_bin (Filename.concat !folder (!name ^ ".json")) @@ fun out ->
  print out (Fields ([
    ("code", code);
    ("lazies", List !lazies);
    ("variables", table (fun (x, i) -> (i, Text (String.sub x 0 (String.rindex x '_')))) variables);
    ("places", table (fun (loc, i) -> (i, span loc)) places);
    ("types", table (fun (_, (i, entry)) -> (i, !entry)) types) ] @ notes @ extra))

(* The compiler's build prefixes the aliases of stdlib.ml, and installs the file without that. *)
let prefixed (item : Parsetree.structure_item) : Parsetree.structure_item =
  match item.pstr_desc with
  | Pstr_module ({ pmb_expr = { pmod_desc = Pmod_ident { txt = Lident unit; loc }; _ }; _ } as b) when !name = "Stdlib" ->
      Ast_helper.(Str.module_ { b with pmb_expr = Mod.ident { txt = Lident ("Stdlib__" ^ unit); loc } })
  | _ -> item

(* Dynarray fills its free slots with an object, of which it needs only the address. *)
let without_objects (source : Parsetree.structure) : Parsetree.structure =
  let handle = {|let open struct external handle : unit -> 'a = "handle" end in handle ()|} in
  let expr mapper (e : Parsetree.expression) = match e.pexp_desc with
    | Pexp_object _ -> Parse.expression (Lexing.from_string handle)
    | _ -> Ast_mapper.default_mapper.expr mapper e
  in
  let mapper = { Ast_mapper.default_mapper with expr } in
  mapper.structure mapper source

(* A patch's definitions shadow those of the file. *)
let implementation (file : string) : unit =
  within Impl file @@ fun info ->
  let source = match !patch with
    | None when !name = "Stdlib__Dynarray" -> without_objects (parse file)
    | None -> List.map prefixed (parse file)
    | Some more -> Ast_helper.(Str.include_ (Incl.mk (Mod.structure (parse file)))) :: parse more
  in
  patch := None;
  compile info source []

(* The file defines a module [Impl]. A tuple [items] of all that is in it is added. *)
let root (file : string) : unit =
  within Impl file @@ fun info ->
  let _, _, _, _, env = Typemod.type_structure info.env (parse file) in
  let all = items env [] in
  let tuple = "let items = Stdlib.Obj.repr (" ^ String.concat ", " (List.map fst all @ [ "0"; "0" ]) ^ ")" in
  let signature = match (snd (Env.find_module_by_name (Lident "Impl") env)).md_type with
    | Mty_signature all -> Format.asprintf "%a" Printtyp.signature all
    | _ -> ""
  in
  compile info (parse file @ Parse.implementation (Lexing.from_string tuple))
    [ ("items", list snd all); ("signature", Text signature) ]

let () =
  ignore (Warnings.parse_options false "-a");
  Warnings.parse_alert_option "-all";
  Clflags.transparent_modules := true;
  Clflags.no_cwd := true;
  Clflags.color := Some Never;
  let include_dir dir = Clflags.include_dirs := dir :: !Clflags.include_dirs in
  let options : (string * Arg.spec * string) list = [
    ("-output", String (fun dir -> folder := dir; include_dir dir), "DIR  where to write");
    ("-I", String include_dir, "DIR  where compiled interfaces are");
    ("-places", Bool (( := ) Clflags.debug), "BOOL  whether to keep places and types");
    ("-unit", Set_string name, "NAME  the unit that the next files belong to");
    ("-patch", String (fun file -> patch := Some file), "FILE  definitions for the next implementation");
    ("-intf", String (fun file -> within Intf file Compile_common.interface), "FILE");
    ("-impl", String implementation, "FILE");
    ("-root", String root, "FILE") ]
  in
  try Arg.parse options (fun word -> raise (Arg.Bad word)) "front OPTIONS"
  with error -> Location.report_exception Format.err_formatter error; exit 2
