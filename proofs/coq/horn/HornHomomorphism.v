(* Proofs and countermodels of Horn programs, with a homomorphism. *)

From Coq Require Import NArith String List.
From Xorcert Require Import Spec HomomorphismSpec HornSpec Algebra Semantics HomomorphismModel.
From Xorcert Require Import Homomorphism HornProgram HornProof HornTables HornModel.
Import ListNotations.
Local Open Scope string_scope.

Definition check_homomorphism_proof (h : string) : written_program -> proof positive -> outcome :=
  check_proof (one_homomorphism h) (distributed h).

Theorem homomorphism_proof_sound h {terms w p program query answer} :
  gives terms w p program query answer -> check_homomorphism_proof h w p = Accepted ->
  answers (equal h) any_substitution program query answer.
Proof.
  apply (proof_sound _ _ (Build_semantics (happ h) _ _)).
  - apply one_sort_lawful; [apply happ_free | apply hom_sound | apply hom_exact].
  - intro. apply distributed_sound.
Qed.

Definition linearity (h : string) : equations :=
  [(App h [V "X" +' V "Y"], App h [V "X"] +' App h [V "Y"])].

Theorem homomorphism_model_sound h {terms w c program query} :
  opposes terms w c program query (linearity h) -> check_model (linearity h) w c = Accepted ->
  ~ follows (equal h) any_substitution program query.
Proof.
  apply model_sound. intro linear. eexists.
  apply (evaluation _ _ (fun _ => 0%N)); [intro; apply small_zero|].
  induction 1; cbn [ev]; try congruence.
  - now apply ev_sound.
  - apply (law_instance _ _ _ _ s t linear (or_introl eq_refl)).
    cbn [has_table ev map]. unfold meaning_in. cbn [length].
    now destruct (function_for _ h 1).
  - rewrite !map_app. cbn [map]. congruence.
Qed.
