(* Unification modulo XOR and a theory: sorts, commutative symbols and rules. The claims below are
   those of Spec.v, with the theory's equations and with well-sorted substitutions. *)

From Coq Require Import Ascii String List.
From Xorcert Require Import Spec.
Import ListNotations.
Local Open Scope string_scope.

Definition sort := string.

(* A variable or a symbol has its sort after the last colon of its name, or else the sort Msg. *)
Fixpoint suffix (name : string) (default : sort) : sort :=
  match name with
  | "" => default
  | String c rest => suffix rest (if Ascii.eqb c ":" then rest else default)
  end.

Definition sort_of (name : string) : sort := suffix name "Msg".

Record theory := {
  subsorts : list (sort * sort);
  sums : list sort;
  sort_of_zero : sort;
  commutative : list string;
  rules : list (term * term) }.

Section Theory.
  Variable th : theory.

  Inductive has_sort : term -> sort -> Prop :=
  | sort_top t : has_sort t "Msg"
  | sort_var x : has_sort (V x) (sort_of x)
  | sort_app f args : has_sort (App f args) (sort_of f)
  | sort_zero s : In s (sort_of_zero th :: sums th) -> has_sort T0 s
  | sort_plus s t u : In s (sums th) -> has_sort t s -> has_sort u s -> has_sort (t +' u) s
  | sort_up t s s' : In (s, s') (subsorts th) -> has_sort t s -> has_sort t s'.

  (* A rule is an equation like any other: it holds in both directions. *)
  Inductive equal : term -> term -> Prop :=
  | by_xor s t : s == t -> equal s t
  | by_commuting f s t : In f (commutative th) -> equal (App f [s; t]) (App f [t; s])
  | by_rule l r mu : In (l, r) (rules th) -> (forall x, has_sort (mu x) (sort_of x)) ->
      equal (subst mu l) (subst mu r)
  | equal_sym s t : equal s t -> equal t s
  | equal_trans s t u : equal s t -> equal t u -> equal s u
  | equal_plus s s' t t' : equal s s' -> equal t t' -> equal (s +' t) (s' +' t')
  | equal_app f before after s t :
      equal s t -> equal (App f (before ++ s :: after)) (App f (before ++ t :: after)).

  Definition well_sorted (sigma : sub) : Prop :=
    forall x, exists t, equal (sigma x) t /\ has_sort t (sort_of x).

  Definition solves (sigma : sub) (ps : equations) : Prop :=
    well_sorted sigma /\ forall s t, In (s, t) ps -> equal (subst sigma s) (subst sigma t).

  Definition unifiable (ps : equations) : Prop := exists sigma, solves sigma ps.

  Definition idempotent (sigma : sub) : Prop := forall x, equal (subst sigma (sigma x)) (sigma x).

  Definition instance_of (xs : list var) (theta sigma : sub) : Prop :=
    exists gamma, well_sorted gamma /\ forall x, In x xs -> equal (theta x) (subst gamma (sigma x)).

  Definition complete_set (xs : list var) (sigmas : list sub) (ps : equations) : Prop :=
    forall theta, solves theta ps -> exists sigma, In sigma sigmas /\ instance_of xs theta sigma.

  Definition minimal (xs : list var) (sigmas : list sub) : Prop :=
    forall i j theta sigma, nth_error sigmas i = Some theta -> nth_error sigmas j = Some sigma ->
    instance_of xs theta sigma -> i = j.
End Theory.
