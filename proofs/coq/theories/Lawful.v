(* The model of normal forms of an admitted theory is lawful. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Sorts Patterns Reify.
From Xorcert Require Import Normal Overlaps Admission Semantics.
Import ListNotations.
Local Open Scope N_scope.

Section Lawful.
  Variable th : theory.
  Variable factor : string -> positive.
  Local Notation sg := (signature_of th).
  Hypothesis is_ordered : ordered sg.
  Hypothesis formed : forall rule, In rule (rules th) -> well_formed sg rule = true.
  Hypothesis descending : forall rule, In rule (rules th) -> descends sg factor rule = true.
  Variable fuel : nat.
  Hypothesis joinable : forall rule other, In rule (rules th) -> In other (rules th) ->
    overlaps_join sg (rules th) fuel rule other = true.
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

  Lemma theory_lawful : lawful sg m.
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

Section Admitted.
  Variables (th : theory) (factor : string -> positive).
  Hypothesis admitted : examine th factor = Admissible.
  Local Notation sg := (signature_of th).

  Lemma examined : ordered sg /\
    (forall rule, In rule (rules th) -> well_formed sg rule = true) /\
    (forall rule, In rule (rules th) -> descends sg factor rule = true) /\
    exists fuel, forall rule other, In rule (rules th) -> In other (rules th) ->
      overlaps_join sg (rules th) fuel rule other = true.
  Proof.
    revert admitted. unfold examine. generalize (N.to_nat 4000). intros fuel H. cbv zeta in H.
    destruct (is_chain _) eqn:order; [apply signature_ordered in order | discriminate].
    destruct (forallb (well_formed _) _) eqn:formed; [|discriminate].
    destruct (forallb (descends _ _) _) eqn:descending; [|discriminate].
    destruct (forallb (fun _ => forallb _ _) _) eqn:joined in H; [|discriminate].
    rewrite forallb_forall in formed, descending, joined. setoid_rewrite forallb_forall in joined.
    eauto 7.
  Qed.

  Lemma admitted_lawful :
    lawful sg {| symbol := reduced th factor; equiv := equal th; allowed := well_sorted th |}.
  Proof. destruct examined as (? & ? & ? & ? & ?). eapply theory_lawful; eassumption. Qed.
End Admitted.
