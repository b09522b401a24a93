(* The model of normal forms of an admitted theory is lawful. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Sorts Patterns Reify.
From Xorcert Require Import Normal Overlaps Admission Semantics.
Import ListNotations.
Local Open Scope N_scope.

Section Lawful.
  Variables (th : theory) (factor : string -> positive).
  Hypothesis admitted : examine th factor = Admissible.
  Local Notation sg := (signature_of th).
  Let is_ordered := admitted_ordered _ _ admitted.
  Let formed := admitted_formed _ _ admitted.
  Let descending := admitted_descending _ _ admitted.
  Local Notation val := (ev (reduced th factor)).
  Local Notation m := {| symbol := reduced th factor; equiv := equal th; allowed := well_sorted th
    |}.
  Let step := reduced_step th factor is_ordered formed descending.

  Lemma val_good rho t : fine sg m rho -> good th (val rho t).
  Proof.
    intros (_ & theta & real). apply val_normal; try assumption. intro x. rewrite real.
    now apply val_normal, Normal.generic_fine.
  Qed.

  Lemma fine_normal rho : fine sg m rho -> Normal.fine th rho.
  Proof. intro H. split; [apply H | intro x; exact (val_good rho (V x) H)]. Qed.

  Lemma normal_fine rho : Normal.fine th rho -> fine sg m rho.
  Proof.
    intros [? each]. split; [assumption|]. exists (spelling rho). symmetry. now apply val_reify.
  Qed.

  Lemma admitted_lawful : lawful sg m.
  Proof.
    split; cbn [symbol equiv allowed].
    - assumption.
    - now apply reduced_fits.
    - now apply reduced_symmetric.
    - intros f vs none. rewrite step. destruct (redex _ _) as [[[l r] rho]|] eqn:E; [|easy].
      apply redex_some in E as (rule & E & _); [|assumption].
      destruct (left_side _ formed _ _ rule) as (_ & g & ls & ->).
      apply power_inj, place_inj in E as [-> _].
      apply (in_map (fun rule => head (fst rule))), mem_in in rule.
      cbn [has_rules signature_of] in none.
      cbn [fst head] in rule. congruence.
    - intros. eapply equal_one_value; eauto using fine_normal.
    - now apply one_value_equal.
    - intros rho sigma is_fine typed x. destruct (typed x) as (t & same & ?). unfold under.
      erewrite equal_one_value by eauto using fine_normal.
      apply has_sort_fits; auto using reduced_fits. apply is_fine.
    - intros sigma typed x. exists (reify (val generic (sigma x))).
      split; [|now apply reify_has_sort, typed]. apply (one_value_equal th factor); try assumption.
      rewrite val_reify; try easy. now apply val_normal, Normal.generic_fine.
  Qed.
End Lawful.
