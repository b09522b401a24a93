(* Evidence as hexadecimal digits, which coqc reads many times faster than terms. Nothing is proved
   here, since the checker is sound for whatever comes out. *)

From Coq Require Import Hexadecimal NArith String List.
From Xorcert Require Import Sums Language Forms Generated Closure Correspondence.
Import ListNotations.
Local Open Scope N_scope.

Definition digits_of (n : Number.uint) : option uint :=
  match n with Number.UIntHexadecimal d => Some d | _ => None end.

Inductive packed := Packed (digits : uint).

Definition pack (n : Number.uint) : option packed := option_map Packed (digits_of n).

Definition print (p : packed) : option Number.uint := None.

Declare Scope packed_scope.
Delimit Scope packed_scope with packed.
Number Notation packed pack print : packed_scope.

(* A number is its octal digits, each but the last with 8 added. *)
Fixpoint numbers (high : N) (d : uint) (later : list N) : list N :=
  let more digit d := numbers (8 * high + digit) d later in
  let last digit d := 8 * high + digit :: numbers 0 d later in
  match d with
  | Nil => later
  | D0 d => last 0 d | D1 d => last 1 d | D2 d => last 2 d | D3 d => last 3 d
  | D4 d => last 4 d | D5 d => last 5 d | D6 d => last 6 d | D7 d => last 7 d
  | D8 d => more 0 d | D9 d => more 1 d | Da d => more 2 d | Db d => more 3 d
  | Dc d => more 4 d | Dd d => more 5 d | De d => more 6 d | Df d => more 7 d
  end.

Definition reader A := list N -> A * list N.

Definition give {A} (a : A) : reader A := fun input => (a, input).

Definition then_ {A B} (first : reader A) (next : A -> reader B) : reader B :=
  fun input => let (a, input) := first input in next a input.

Local Notation "x <- first ;; next" := (then_ first (fun x => next))
  (at level 61, first at next level, right associativity).

Definition natural : reader N := fun input => match input with [] => (0, []) | n :: l => (n, l) end.

Definition position : reader positive := n <- natural ;; give (N.succ_pos (N.pred n)).

Definition named : reader positive := i <- position ;; give (xI i).

(* Read a count, and then so many times, each with its position. *)
Definition repeatedly {S} (next : positive -> S -> reader S) (start : S) : reader S :=
  n <- natural ;; fun input =>
  snd (N.iter n (fun '(i, (s, input)) => (Pos.succ i, next i s input)) (xH, (start, input))).

Definition numbered {A} (one : positive -> reader A) : reader (list A) :=
  l <- repeatedly (fun i l => a <- one i ;; give (a :: l)) [] ;; give (rev' l).

Definition many {A} (one : reader A) : reader (list A) := numbered (fun _ => one).

Definition two {A B} (first : reader A) (second : reader B) : reader (A * B) :=
  a <- first ;; b <- second ;; give (a, b).

Section Unpacking.
  Context {L : language}.

  Section Terms.
    Variable table : trie form.

    Definition a_form : reader form :=
      i <- position ;; give match get i table with Some a => a | None => Var 1 end.

    Definition an_expr : reader expr :=
      l <- many a_form ;; give (fold_right (fun a => plus [a]) [] l).

    Definition a_lit : reader lit := two named (many an_expr).

    Definition a_rule (n : positive) : reader rule :=
      head <- a_lit ;; body <- many a_lit ;; give (when_stuck n head body).

    Definition a_step : reader step :=
      let bindings := many (two named an_expr) in let renaming := many (two named named) in
      kind <- natural ;;
      match kind with
      | 1 => x <- named ;; t <- an_expr ;; give (Bind x t)
      | 2 => p <- named ;; ts <- many an_expr ;; give (Add p ts)
      | 3 => n <- position ;; b <- bindings ;; give (Generate n b)
      | 4 => n <- position ;; b <- bindings ;; give (Cite n b)
      | 5 => n <- position ;; b <- bindings ;; give (Assume n b)
      | 6 => l <- a_lit ;; give (Invert l)
      | 7 => p <- named ;; u <- an_expr ;; a <- a_form ;; own <- many a_form ;;
        listed <- many (two position (many a_form)) ;; give (InvertAt p u a own listed)
      | 8 => e <- an_expr ;; a <- a_form ;; listed <- many a_form ;; give (Cancel e a listed)
      | 9 => f <- named ;; ss <- many an_expr ;; ts <- many an_expr ;; give (Commute f ss ts)
      | 10 => n <- position ;; give (Solve n)
      | 11 => s <- an_expr ;; t <- an_expr ;; give (Equate s t)
      | 12 => s <- an_expr ;; t <- an_expr ;; give (Differ s t)
      | 13 => r <- renaming ;; give (Rename r)
      | 14 => f <- named ;; args <- many an_expr ;; news <- many renaming ;;
        give (Unfold f args news)
      | 15 => n <- position ;; b <- bindings ;; give (Reducible n b)
      | 16 => p <- named ;; give (Span p)
      | _ => give Close
      end.

    Definition a_lemma (n : positive) : reader lemma :=
      g <- a_rule n ;; main <- a_lit ;; rank <- position ;; steps <- many a_step ;;
      give (Lemma_ g main rank steps).

    (* Its generators are numbered on from `before`. *)
    Definition a_closure (before : N) : reader closure :=
      own <- numbered (fun i => a_rule (N.succ_pos (before + Pos.pred_N i))) ;;
      lemmas <- numbered a_lemma ;; proofs <- many (many a_step) ;;
        give (Closure_ own lemmas proofs).
  End Terms.

  Definition a_table : reader (trie form) :=
    repeatedly (fun i table => x <- named ;; is_application <- natural ;;
      if is_application then give (put i (Var x) table)
      else args <- many (an_expr table) ;; give (put i (apply x args) table)) Leaf.

  Definition an_invariant : reader invariant :=
    table <- a_table ;; spaces <- many named ;; shared <- many named ;;
      first <- a_closure table 0 ;;
    second <- a_closure table (N.of_nat (length (own first))) ;;
    give (Invariant spaces (map name shared) first second).
End Unpacking.

Definition unpack (chunks : list packed) (L : language) : invariant :=
  fst (an_invariant (fold_right (fun p => let (d) := p : packed in numbers 0 d) [] chunks)).

Definition count_from_one (names : list string) : list (positive * string) :=
  snd (fold_left (fun '(i, l) x => (Pos.succ i, (i, x) :: l)) names (xH, [])).
