(* What audits and minimality add to Spec.v. *)

From Coq Require Import List.
From Xorcert Require Import Spec.

(* On the variables xs, theta is sigma followed by some gamma. *)
Definition instance_of (xs : list var) (theta sigma : sub) : Prop :=
  exists gamma, forall x, In x xs -> theta x == subst gamma (sigma x).

(* No member is an instance of one at another place in the list. *)
Definition minimal (xs : list var) (sigmas : list sub) : Prop :=
  forall i j theta sigma, nth_error sigmas i = Some theta -> nth_error sigmas j = Some sigma ->
  instance_of xs theta sigma -> i = j.
