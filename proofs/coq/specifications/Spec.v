(* Unification modulo XOR, after Xu, Dougherty and Bohrer (ICLP 2024), with free function symbols.
   The theorems about a problem and its answer mention these definitions and no others. *)

From Coq Require Import String List.
Import ListNotations.

Definition var := string.

(* The paper numbers its constants and makes C 0 the unit. Here they have names, and T0 is apart. *)
Inductive term : Type :=
| T0 : term
| V : var -> term
| App : string -> list term -> term
| Oplus : term -> term -> term.

Definition C (name : string) : term := App name [].

Notation "x +' y" := (Oplus x y) (at level 50, left associativity).

(* The paper's equivalence, and one more rule: equals may replace equals in an argument. *)
Reserved Notation "x == y" (at level 70).
Inductive eqv : term -> term -> Prop :=
| eqvA : forall x y z, (x +' y) +' z == x +' (y +' z)
| eqvC : forall x y, x +' y == y +' x
| eqvU : forall x, T0 +' x == x
| eqvN : forall x, x +' x == T0
| eqv_ref : forall x, x == x
| eqv_sym : forall x y, x == y -> y == x
| eqv_trans : forall x y z, x == y -> y == z -> x == z
| Oplus_compat : forall x x', x == x' -> forall y y', y == y' -> x +' y == x' +' y'
| App_compat : forall f before after x y,
    x == y -> App f (before ++ x :: after) == App f (before ++ y :: after)
where "x == y" := (eqv x y).

Definition sub := var -> term.

Fixpoint subst (sigma : sub) (t : term) : term :=
  match t with
  | T0 => T0
  | V x => sigma x
  | App f args => App f (map (subst sigma) args)
  | s +' t => subst sigma s +' subst sigma t
  end.

(* The substitution with these bindings. It leaves every other variable alone. *)
Fixpoint bind (bindings : list (var * term)) : sub := fun x =>
  match bindings with
  | [] => V x
  | (y, t) :: rest => if String.eqb x y then t else bind rest x
  end.

Definition equations := list (term * term).

Definition solves (sigma : sub) (ps : equations) : Prop :=
  forall s t, In (s, t) ps -> subst sigma s == subst sigma t.

Definition unifiable (ps : equations) : Prop := exists sigma, solves sigma ps.

Definition idempotent (sigma : sub) : Prop := forall x, subst sigma (sigma x) == sigma x.

(* Every solution is an instance of sigma, by one gamma that serves all variables. *)
Definition most_general (sigma : sub) (ps : equations) : Prop :=
  forall theta, solves theta ps -> exists gamma, forall x, theta x == subst gamma (sigma x).

Definition mgu (sigma : sub) (ps : equations) : Prop := solves sigma ps /\ most_general sigma ps.

(* Every solution is an instance of a member, on the variables xs. A member may use new variables,
   and what a solution does to those is beside the point. *)
Definition complete_set (xs : list var) (sigmas : list sub) (ps : equations) : Prop :=
  forall theta, solves theta ps ->
  exists sigma gamma, In sigma sigmas /\ forall x, In x xs -> theta x == subst gamma (sigma x).
