(* Horn clauses modulo equations: what follows from a program. *)

From Coq Require Import String List.
From Xorcert Require Import Spec.
Import ListNotations.

Inductive literal := Literal (predicate : string) (arguments : list term).

Inductive clause := Clause (head : literal) (body : list literal).

Notation "head :- body" := (Clause head body) (at level 70).

Definition instance (sigma : sub) (l : literal) : literal :=
  let (p, arguments) := l in Literal p (map (subst sigma) arguments).

Definition any_substitution (sigma : sub) : Prop := True.

Section Horn.
  (* These are `eqv` and `any_substitution`, or a theory's `equal` and `well_sorted`. *)
  Variable same : term -> term -> Prop.
  Variable allowed : sub -> Prop.
  Variable program : list clause.

  (* The least model. *)
  Inductive derivable : literal -> Prop :=
  | by_clause head body sigma : In (head :- body) program -> allowed sigma ->
      (forall goal, In goal body -> derivable (instance sigma goal)) ->
      derivable (instance sigma head)
  | by_equality p ss ts :
      Forall2 same ss ts -> derivable (Literal p ss) -> derivable (Literal p ts).

  Definition answers (query : list literal) (sigma : sub) : Prop :=
    allowed sigma /\ forall goal, In goal query -> derivable (instance sigma goal).

  Definition follows (query : list literal) : Prop := exists sigma, answers query sigma.
End Horn.
