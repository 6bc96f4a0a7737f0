//! Loops end as cycles, and only real ones do.

use crate::support::{explore, outcomes};

#[test]
fn endless_programs_are_searched_to_the_end() {
    for source in [
        "diverge ()",
        "(rec f x -> f x) 0",
        "(rec f x -> 1 + f x) 0",
        "(rec f x y -> f y x; ()) (1, 2) [3]",
        "(rec f n -> f ((n + 1) mod 1000)) 0",
        "(rec f n -> if n < 500 then f (n + 1) else 1 + f 400) 0",
        "(fun x -> x x) (fun x -> x x)",
        "deep-try (rec f () -> do 1; f ()) () with _ k -> k () | ret v -> v",
        "let r = ref 0 in (rec f () -> r <- 1 - !r; f ()) ()",
        "(rec f () -> ref 0; yield; f ()) ()",
    ] {
        let found = explore("conc", source);
        assert!(found.is_complete(), "{source}: {:?}", found.completeness);
        assert!(found.outcomes.is_empty() && !found.stuck, "{source}");
    }
}

#[test]
fn a_repeated_call_that_ends_is_no_loop() {
    for source in [
        "let id x = x in (rec f n -> if n = 0 then 7 else (id 0; id 0; f (n - 1))) 1000",
        "let r = ref 0 in (rec f () -> if faa r 1 = 100 then 7 else 0 + f ()) ()",
        "let rec f () = if do () then 7 else 0 + f () in \
         (rec go n k v -> try k v with _ k -> go (n + 1) (fun _ -> k (n = 100)) () | ret v -> v) 0 f ()",
    ] {
        assert_eq!(outcomes(&explore("heap", source)), ["7"], "{source}");
    }
}

#[test]
fn a_child_that_counts_for_ever_hides_no_outcome() {
    let found = explore(
        "conc",
        "let r = ref 0 in fork ((rec f n -> f (n + 1)) 0); fork (r <- 1); !r",
    );
    assert_eq!(outcomes(&found), ["0", "1"]);
    assert!(!found.is_complete());
}
