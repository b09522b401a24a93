(* XOR with free symbols: the model is that of Model.v, and there are no further steps. *)

From Coq Require Import NArith String List.
From Xorcert Require Import Spec Model Algebra Semantics Checker Certificate Claims Unsorted.

Definition check_free : certificate Empty_set Empty_set -> verdict :=
  check (one_sort (fun _ => false)) (fun _ _ _ => None) (fun _ _ _ => Invalid).

Theorem free_sound {c xs ps answer missed} :
  describes c xs ps answer missed -> check_free c = Accepted -> forall k,
  match Sums.item (tasks c) k with Some t => shows_unsorted eqv xs ps answer missed t | None =>
    True end.
Proof.
  apply (check_unsorted (app := fun f vs => N.pow 2 (app_place f vs))). split; [|easy].
  apply one_sort_lawful; [reflexivity | apply ev_sound | exact eval_complete].
Qed.
