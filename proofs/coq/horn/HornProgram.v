(* A program as numbered atoms, for the checkers of proofs and of countermodels. *)

From Coq Require Import NArith String List.
From Xorcert Require Import Spec HornSpec Sums Table.
Import ListNotations.

Definition atomic := (string * list sum)%type.

Record written_program := {
  program_atoms : table;
  clauses : list (atomic * list atomic);
  goals : list atomic }.

Section Meaning.
  Variable terms : trie term.

  Definition literal_of (a : atomic) : literal := Literal (fst a) (map (term_of terms) (snd a)).

  Definition clause_of (c : atomic * list atomic) : clause :=
    literal_of (fst c) :- map literal_of (snd c).

  Definition states (w : written_program) (program : list clause) (query : list literal) : Prop :=
    faithful (program_atoms w) terms /\
    program = map clause_of (clauses w) /\ query = map literal_of (goals w).
End Meaning.

Inductive outcome :=
| Accepted | BadTable
| BadStep (n : positive) | BadAnswer
| ClauseFails (n : positive) | EquationFails (n : positive) | QueryHolds.

(* The number of the first pair that fails the test, or lacks a half. *)
Fixpoint first_failure {A B} (test : A -> B -> bool) (n : positive) (l : list A) (r : list B) :=
  match l, r with
  | [], _ => None
  | a :: l, b :: r => if test a b then first_failure test (Pos.succ n) l r else Some n
  | _, [] => Some n
  end.

Lemma no_failure {A B} (test : A -> B -> bool) l a : forall n r,
  first_failure test n l r = None -> In a l -> exists b, test a b = true.
Proof.
  induction l as [|c l IH]; intros n [|b r]; try easy. cbn [first_failure].
  destruct (test c b) eqn:E; [|discriminate]. intros ? [<-|]; eauto.
Qed.
