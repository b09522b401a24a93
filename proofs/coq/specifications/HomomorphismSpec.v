(* Unification modulo XOR and one homomorphism: the symbol named h, with one argument. All other
   symbols are free. The claims below are those of Spec.v, with one more equation. *)

From Coq Require Import String List.
From Xorcert Require Import Spec.
Import ListNotations.

Section Homomorphism.
  Variable h : string.

  Inductive equal : term -> term -> Prop :=
  | by_xor s t : s == t -> equal s t
  | by_homomorphism s t : equal (App h [s +' t]) (App h [s] +' App h [t])
  | equal_sym s t : equal s t -> equal t s
  | equal_trans s t u : equal s t -> equal t u -> equal s u
  | equal_plus s s' t t' : equal s s' -> equal t t' -> equal (s +' t) (s' +' t')
  | equal_app f before after s t :
      equal s t -> equal (App f (before ++ s :: after)) (App f (before ++ t :: after)).

  Definition solves (sigma : sub) (ps : equations) : Prop :=
    forall s t, In (s, t) ps -> equal (subst sigma s) (subst sigma t).

  Definition unifiable (ps : equations) : Prop := exists sigma, solves sigma ps.

  Definition idempotent (sigma : sub) : Prop := forall x, equal (subst sigma (sigma x)) (sigma x).

  Definition instance_of (xs : list var) (theta sigma : sub) : Prop :=
    exists gamma, forall x, In x xs -> equal (theta x) (subst gamma (sigma x)).

  Definition complete_set (xs : list var) (sigmas : list sub) (ps : equations) : Prop :=
    forall theta, solves theta ps -> exists sigma gamma,
    In sigma sigmas /\ forall x, In x xs -> equal (theta x) (subst gamma (sigma x)).

  Definition minimal (xs : list var) (sigmas : list sub) : Prop :=
    forall i j theta sigma, nth_error sigmas i = Some theta -> nth_error sigmas j = Some sigma ->
    instance_of xs theta sigma -> i = j.
End Homomorphism.
