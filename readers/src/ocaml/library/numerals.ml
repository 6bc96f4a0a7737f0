(* The primitives that write integers as text or as bytes, and read them back. They are looked up as
   those of runtime.ml are. *)

external of_reversed_list : int -> char list -> string = "of_reversed_list"
external refuse_format : unit -> 'a = "format"

(* Text *)

let rec digits (alphabet : string) (base : int) (n : int64) : char list =
  let rest = Int64.div (Int64.shift_right_logical n 1) (Int64.of_int (base / 2)) in
  let last = Int64.to_int (Int64.sub n (Int64.mul rest (Int64.of_int base))) in
  String.unsafe_get alphabet last :: (if rest = 0L then [] else digits alphabet base rest)

(* The Stdlib pads numbers itself, so its formats have one flag at most. [mask] has the type's bits. *)
let format_integer (mask : int64) (format : string) (n : int64) : string =
  let last = String.length format - 1 in
  let is_size (i : int) : bool = match format.[i] with 'l' | 'L' | 'n' -> true | _ -> false in
  let flags = if last < 1 || format.[0] <> '%' then refuse_format () else last - if is_size (last - 1) then 2 else 1 in
  let flag = if flags = 0 then None else if flags = 1 then Some format.[1] else refuse_format () in
  let lower = "0123456789abcdef" and bits = Int64.logand n mask in
  let prefix (reversed : char list) : char list = if flag = None || n = 0L then [] else reversed in
  of_reversed_list 252
    (match (format.[last], flag) with
    | ('d' | 'i'), (None | Some ('+' | ' ')) when n < 0L -> digits lower 10 (Int64.neg n) @ [ '-' ]
    | ('d' | 'i'), Some (('+' | ' ') as sign) -> digits lower 10 n @ [ sign ]
    | ('d' | 'i' | 'u'), None -> digits lower 10 bits
    | 'o', (None | Some '#') -> digits lower 8 bits @ prefix [ '0' ]
    | 'x', (None | Some '#') -> digits lower 16 bits @ prefix [ 'x'; '0' ]
    | 'X', (None | Some '#') -> digits "0123456789ABCDEF" 16 bits @ prefix [ 'X'; '0' ]
    | _ -> refuse_format ())

let caml_format_int (format : string) (n : int) : string = format_integer Int64.max_int format (Int64.of_int n)
let caml_int32_format (format : string) (n : int32) : string = format_integer 0xFFFF_FFFFL format (Int64.of_int32 n)
let caml_int64_format (format : string) (n : int64) : string = format_integer (-1L) format n
let caml_nativeint_format (format : string) (n : nativeint) : string = format_integer (-1L) format (Int64.of_nativeint n)

(* A plain decimal must fit the signed type, and a numeral with a prefix only the unsigned one. *)
let parse_integer (name : string) (bits : int) (text : string) : int64 =
  let letter (i : int) : char = if i < String.length text then text.[i] else '\000' in
  let is_negative = letter 0 = '-' in
  let start = if is_negative || letter 0 = '+' then 1 else 0 in
  let base, first =
    match (letter start, letter (start + 1)) with
    | '0', ('x' | 'X') -> (16, start + 2)
    | '0', ('o' | 'O') -> (8, start + 2)
    | '0', ('b' | 'B') -> (2, start + 2)
    | '0', ('u' | 'U') -> (10, start + 2)
    | _ -> (10, start)
  in
  let most =
    if first > start then Int64.shift_right_logical (-1L) (64 - bits)
    else Int64.sub (Int64.shift_left 1L (bits - 1)) (if is_negative then 0L else 1L)
  in
  let digit (i : int) : int =
    match letter i with
    | '0' .. '9' as c -> Char.code c - 48
    | 'a' .. 'f' as c -> Char.code c - 87
    | 'A' .. 'F' as c -> Char.code c - 55
    | _ -> base
  in
  let rec from (i : int) (n : int64) : int64 =
    if i > first && i = String.length text then n
    else if i > first && letter i = '_' then from (i + 1) n
    else
      let next = Int64.of_int (digit i) and radix = Int64.of_int base in
      if next >= radix || Int64.unsigned_compare n (Int64.unsigned_div (Int64.sub most next) radix) > 0 then failwith name
      else from (i + 1) (Int64.add (Int64.mul n radix) next)
  in
  if is_negative then Int64.neg (from first 0L) else from first 0L

let caml_int_of_string (text : string) : int = Int64.to_int (parse_integer "int_of_string" 63 text)
let caml_int32_of_string (text : string) : int32 = Int64.to_int32 (parse_integer "Int32.of_string" 32 text)
let caml_int64_of_string (text : string) : int64 = parse_integer "Int64.of_string" 64 text
let caml_nativeint_of_string (text : string) : nativeint = Int64.to_nativeint (parse_integer "Nativeint.of_string" 64 text)

(* Bytes, with the lowest first *)

let check_bytes (is_checked : bool) (count : int) (b : bytes) (i : int) : unit =
  if is_checked && (i < 0 || i > Bytes.length b - count) then invalid_arg "index out of bounds"

let shift_in (n : int64) (byte : int) : int64 = Int64.add (Int64.shift_left n 8) (Int64.of_int byte)
let byte_of (n : int64) (k : int) : int = Int64.to_int (Int64.shift_right n (8 * k)) land 255

let load_bytes (is_checked : bool) (count : int) (b : bytes) (i : int) : int64 =
  let rec from (k : int) : int64 = if k = count then 0L else shift_in (from (k + 1)) (Char.code (Bytes.unsafe_get b (i + k))) in
  check_bytes is_checked count b i;
  from 0

let store_bytes (is_checked : bool) (count : int) (b : bytes) (i : int) (n : int64) : unit =
  check_bytes is_checked count b i;
  for k = 0 to count - 1 do Bytes.unsafe_set b (i + k) (Char.unsafe_chr (byte_of n k)) done

let rec swap_bytes (count : int) (n : int64) : int64 =
  if count = 0 then 0L else shift_in (swap_bytes (count - 1) n) (byte_of n (count - 1))
