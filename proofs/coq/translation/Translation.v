(* The translation of a protocol into Horn clauses, as a test of a given program.

   The test walks down the process with the literals that hold at each place. An input, a test or an
   event adds to them, and so does any clause of the program whose goals are among them. An output,
   an insertion or an event of the query's premises must then be among them too. *)

From Coq Require Import Ascii Bool PeanoNat BinPos DecimalString String List.
From Xorcert Require Import Spec TheorySpec HornSpec ClaimSpec Sums ProcessSpec QuerySpec.
From Xorcert Require Import Messages Algebras Naming.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope list_scope.

(* For each place: the clauses to apply there, and at `Replicate` the variable for the session. *)
Inductive plan := Plan (applied : list positive) (session_variable : var) (plans : list plan).

Definition digits (n : nat) : string := NilEmpty.string_of_uint (Nat.to_uint n).

Definition no_plan (sessions : nat) : plan := Plan [] (String "$" (digits sessions)) [].

(* The predicates begin with `stem`. Only `stages`, up to `last`, have predicates of their own.
   The events in `ends` have clauses, and with `marking` the events so far are assumed. *)
Record copy_of_clauses := {
  stem : string; stages : list nat; last : nat; ends : list string; marking : bool;
  height : positive; route : plan }.

Record context := Context {
  known : list literal; inlined : values; scope : list var; copies : list var;
  here : list nat; now : nat }.

Definition together (ts : list term) : term :=
  match ts with [t] => t | _ => App ("$all" ++ digits (length ts)) ts end.

Definition begun (e : string) (args : list term) : literal := Literal ("begin_" ++ e) args.

Definition identified (e : string) (args : list term) (w : term) : literal :=
  Literal ("inj_" ++ e) (args ++ [w]).

Definition once (w : term) (read : list term) : literal := Literal "once" [w; together read].

Definition tidy (c : context) (l : literal) : literal :=
  let (p, args) := l in Literal p (map (fun t => flat (value (inlined c) t)) args).

Definition same_literal (a b : literal) : bool :=
  let (p, ss) := a in let (q, ts) := b in if String.eqb p q then all2 identical ss ts else false.

Definition has (c : context) (l : literal) : bool := some (same_literal (tidy c l)) (known c).

Definition gain (ls : list literal) (c : context) : context :=
  Context (map (tidy c) ls ++ known c) (inlined c) (scope c) (copies c) (here c) (now c).

Definition inline (new : values) (c : context) : context :=
  Context (known c) (map (fun e => (fst e, flat (value (inlined c) (snd e)))) new ++ inlined c)
    (scope c) (copies c) (here c) (now c).

Definition onward (i : nat) (xs : list var) (c : context) : context :=
  Context (known c) (inlined c) (xs ++ scope c) (copies c) (i :: here c) (now c).

Definition nothing : context := Context [] [] [] [] [] 0.

Definition within (xs : list var) (t : term) : bool :=
  plain_term t && each (among xs) (variables_in t).

Fixpoint unbound (taken xs : list var) : bool :=
  match xs with [] => true | x :: xs => negb (among (xs ++ taken) x) && unbound taken xs end.

Definition only {X} (test : bool) (l : list X) : list X := if test then l else [].

Definition below (p : process) : list process :=
  match p with
  | Stop | Unfit => []
  | Parallel parts => parts
  | Replicate p | Phase _ p | New _ p | Input _ _ p | Output _ _ p | Event _ _ p | Insert _ _ p =>
    [p]
  | Match _ _ p q | Get _ _ p q => [p; q]
  end.

Definition binders (p : process) (i : nat) : list var :=
  match p, i with
  | (New x _ | Input _ x _), 0 => [x]
  | (Match xs _ _ _ | Get _ xs _ _), 0 => xs
  | _, _ => []
  end.

(* `let x = t`, for a variable of no sort. It cannot fail. *)
Definition definition (p : process) : values :=
  match p with
  | Match [x] [(t, V y)] _ _ => only (String.eqb x y && String.eqb (sort_of x) "Msg") [(x, t)]
  | _ => []
  end.

Section Translation.
  Variables (P : protocol) (G : glossary) (program : list clause) (C : claim).

  Definition is_assumed (l : literal) : bool :=
    let (p, args) := l in
      some (fun s => String.eqb (fst s) p && Nat.eqb (snd s) (length args)) (assumed C).

  (* An axiom with one goal on `unmatched...` says that its arguments are no instance of these. *)
  Definition guard_in (axiom : clause) : list (string * list term) :=
    match axiom with
    | Clause _ [Literal (String c k) patterns] => only (Ascii.eqb c "u") [(k, patterns)]
    | _ => []
    end.

  Definition guards : list (string * list term) := flat_map guard_in (axioms C).

  (* The goals that say that these terms match none of the patterns that `accept` takes. *)
  Definition unmatched (accept : list term -> option (list term)) : list literal :=
    flat_map (fun g => match accept (snd g) with
      | Some terms =>
        only (each (fun g' =>
          if String.eqb (fst g) (fst g') then all2 identical (snd g) (snd g') else true)
          guards) [Literal (String "u" (fst g)) terms]
      | None => []
      end) guards.

  Definition is_axiom (axiom : clause) : bool :=
    match axiom with
    | Clause _ [_] => if guard_in axiom then false else true
    | Clause (Literal e [y; z]) [Literal p [w; y']; Literal q [w'; z']] =>
      all2 String.eqb [e; p; q] ["="; "once"; "once"] && all2 identical [w; y; z] [w'; y'; z']
    | _ => false
    end.

  Definition fire (c : context) (k : positive) : context :=
    match item program k with
    | Some (head :- body) => gain (only (each (has c) body) [head]) c
    | None => c
    end.

  (* The program has this clause, or one with fewer goals. *)
  Definition entailed (head : literal) (body : list literal) : bool :=
    let c := gain body nothing in let wanted := tidy c head in
    if has c head then true else
    some (fun '(h :- b) =>
      if same_literal wanted (tidy c h) then each (has c) b else false) program.

  Variable K : copy_of_clauses.

  Definition stage (n : nat) : string :=
    digits (list_max (filter (fun k => Nat.leb k n) (stages K))).

  Definition att (n : nat) (m : term) : literal := Literal (stem K ++ "attacker" ++ stage n) [m].

  Definition mess (n : nat) (c m : term) : literal := Literal (stem K ++ "mess" ++ stage n) [c; m].

  Definition row_in (n : nat) (table : string) (row : list term) : literal :=
    Literal (stem K ++ "table" ++ stage n ++ "_" ++ table) row.

  Definition ended (e : string) (args : list term) (w : term) : literal :=
    Literal (stem K ++ "end_" ++ e) (args ++ [w]).

  (* The attacker *)

  Fixpoint computes (n : nat) (earlier : list (list term)) (op : operation) : bool :=
    match op with
    | [] => true
    | (patterns, result) :: later =>
      each plain_term patterns && computes n (patterns :: earlier) later &&
      match result with
      | Some result =>
        let guarded :=
          unmatched (fun qs => if some (all2 identical qs) earlier then Some patterns else None) in
        plain_term result && entailed (att n result) (map (att n) patterns ++
          filter is_assumed guarded)
      | None => true
      end
    end.

  Definition attacker_in (n : nat) : bool :=
    let X := V "$X" in let Y := V "$Y" in
    each (fun s => match invention G s with
      | Some g => entailed (att n (App g [X])) [] | None => false end) (types P) &&
    each (computes n []) (operations P) &&
    entailed (att n X) [att (pred n) X] &&
    entailed (att n Y) [mess n X Y; att n X] &&
    (passive P || entailed (mess n X Y) [att n X; att n Y]).

  (* The process *)

  Definition label_here (c : context) : list label :=
    match label_at G (here c) (length (copies c)) with
    | Some l => only (each (among (scope c)) (further l)) [l]
    | None => []
    end.

  Definition spot (c : context) (l : label) (more : list var) : term :=
    App (symbol l) (map V (rev (copies c) ++ more)).

  Definition is_heard (c : context) : bool := Nat.leb (now c) (last K).

  (* An event counts for itself. *)
  Definition marked (c : context) (p : process) : list literal :=
    match p with
    | Event e args _ => only (marking K) (filter is_assumed
      (begun e args :: map (fun l =>
        identified e args (spot c (titled l) (further l))) (label_here c)))
    | _ => []
    end.

  Definition read (c : context) (xs : list var) : list literal :=
    filter is_assumed (map (fun l => once (spot c l []) (map V xs)) (label_here c)).

  (* `qs` are the patterns, and then the variables in them that are bound already. *)
  Definition missed (c : context) (xs : list var) (tests : equations) (qs : list term) :=
    let outer := flat_map variables_in (skipn (length tests) qs) in
    if all2 identical qs (map snd tests ++ map V outer) && each (among (scope c)) outer &&
      each (within (xs ++ outer)) (map snd tests)
    then Some (map fst tests ++ map V outer) else None.

  Definition gained (c : context) (p : process) (i : nat) : list literal :=
    match p, i with
    | Input ch x _, 0 =>
      only (is_heard c) (mess (now c) ch (V x) :: only (has c (att (now c) ch)) [att (now c) (V x)])
        ++
      read c [x]
    | Get table xs _ _, 0 => only (is_heard c) [row_in (now c) table (map V xs)] ++ read c xs
    | Match _ tests _ _, 0 => map (fun e => Equals (fst e) (snd e)) tests
    | Match xs tests _ _, 1 =>
      only (if xs then true
        else false) [Dif (together (map fst tests)) (together (map snd tests))] ++
      filter is_assumed (unmatched (missed c xs tests))
    | _, _ => []
    end.

  Definition defined (c : context) (p : process) (i : nat) : values :=
    match p, i with
    | New x _, 0 => flat_map (fun l =>
        only (String.eqb (sort_of (symbol l)) (sort_of x)) [(x, spot c l (further l))]) (label_here
          c)
    | _, 0 => definition p
    | _, _ => []
    end.

  (* The context in a branch, if that can start. *)
  Definition next (c : context) (p : process) (s : var) (i : nat) : option context :=
    match p with
    | Replicate _ =>
      Some (Context (known c) (inlined c) (scope c) (s :: copies c) (i :: here c) (now c))
    | Phase n _ =>
      if Nat.leb (now c) n
        then Some (Context (known c) (inlined c) (scope c) (copies c) (i :: here c) n)
      else None
    | _ =>
      match i, definition p with
      | 1, _ :: _ => None
      | _, _ => Some (gain (gained c p i) (inline (defined c p i) (onward i (binders p i) c)))
      end
    end.

  Definition well_scoped (c : context) (p : process) (s : var) : bool :=
    unbound (scope c ++ copies c) (binders p 0) &&
    match p with
    | Replicate _ => String.eqb (sort_of s) "Msg" && unbound (scope c ++ copies c) [s]
    | Input ch _ _ => within (scope c) ch
    | Output ch m _ => each (within (scope c)) [ch; m]
    | Event _ args _ | Insert _ args _ => each (within (scope c)) args
    | Match xs tests _ _ =>
      each (within (scope c)) (map fst tests) && each (within (xs ++ scope c)) (map snd tests)
    | _ => true
    end.

  Definition emitted (c : context) (p : process) : bool :=
    match p with
    | Output ch m _ =>
      negb (is_heard c) || has c (mess (now c) ch m) ||
      negb (passive P) && has c (att (now c) ch) && has c (att (now c) m)
    | Insert table row _ =>
      each (fun n => has c (row_in n table row)) (seq (now c) (S (last K) - now c))
    | Event e args _ =>
      negb (among (ends K) e) || some (fun l => has c (ended e args (spot c l []))) (label_here c)
    | _ => true
    end.

  Definition arrive (c : context) (p : process) (applied : list positive) : context :=
    fold_left fire applied (gain (marked c p) c).

  Fixpoint numbered {X} (i : nat) (l : list X) : list (nat * X) :=
    match l with [] => [] | a :: l => (i, a) :: numbered (S i) l end.

  Fixpoint walk (fuel : nat) (c : context) (p : process) (h : plan) : bool :=
    match fuel, h with
    | 0, _ => false
    | S fuel, Plan applied s plans =>
      let c' := arrive c p applied in
      well_scoped c p s && emitted c' p &&
      each (fun '(i, q) => match next c' p s i with
        | Some c => walk fuel c q (nth i plans (no_plan (length (copies c)))) | None =>
          true end) (numbered 0 (below p))
    end.

  Definition translates : bool :=
    each attacker_in (seq 0 (S (last K))) &&
      walk (Pos.to_nat (height K)) nothing (main P) (route K).
End Translation.
