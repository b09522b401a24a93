(* The checker of invariants in an admitted theory, and the weaker claims that follow. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec TheorySpec HornSpec ClaimSpec Model Algebra Signature Sorts.
From Xorcert Require Import Patterns Reify Normal Overlaps Semantics Admission Lawful.
From Xorcert Require Import Language EquationSteps Closure Correspondence.
Import ListNotations.

Definition without_rules (th : theory) : theory :=
  {| subsorts := subsorts th; sums := sums th; sort_of_zero := sort_of_zero th;
     commutative := commutative th; rules := [] |}.

Definition complete_without_rules (th : theory) (p : solution) : Prop :=
  TheorySpec.complete_set (without_rules th) (unknowns p) (unifiers p) (posed p).

Definition check_invariant (th : theory) (names : list (positive * string)) program query
    (c : claim) (evidence : language -> invariant) (solutions : list solution) : outcome :=
  let L := language_of (signature_of th) (rules th) names in
  check_claim program query c (evidence L) solutions.

Lemma sort_with_rules th t s : has_sort (without_rules th) t s -> has_sort th t s.
Proof. induction 1; [constructor .. | eapply sort_up]; eassumption. Qed.

Lemma equal_with_rules th s t : equal (without_rules th) s t -> equal th s t.
Proof.
  induction 1; [now apply by_xor | now apply by_commuting | easy | now apply equal_sym |
    eapply equal_trans; eassumption | now apply equal_plus | now apply equal_app].
Qed.

Section Theory.
  Variables (th : theory) (factor : string -> positive) (names : list (positive * string)).
  Hypothesis admitted : examine th factor = Admissible.
  Local Notation sg := (signature_of th).
  Local Notation val := (ev (reduced th factor)).
  Local Notation inert := (ev (atom sg)).
  Let order := admitted_ordered _ _ admitted.
  Let formed := admitted_formed _ _ admitted.
  Let descending := admitted_descending _ _ admitted.
  Let laws := admitted_lawful _ _ admitted.
  Let is_generic := generic_fine _ _ laws.
  Let step := reduced_step th factor order formed descending.
  Let L := language_of sg (rules th) names.

  Lemma value_good t : good th (val generic t).
  Proof. now apply val_good. Qed.

  Lemma reduced_good f vs : (forall v, In v vs -> good th v) -> good th (reduced th factor f vs).
  Proof.
    intro each. generalize (value_good (App f (map reify vs))). cbn [ev].
    rewrite map_map, (map_ext_in _ id), map_id; [easy|]. intros. apply val_reify; auto.
  Qed.

  Lemma good_inside mu p t : sumless t = true -> good th (inert mu t) -> In p (subterms t) ->
    sumless p = true /\ good th (inert mu p).
  Proof.
    induction t as [| |f args IH|] using term_induction; intros flat H [<-|inner]; try easy.
    apply in_flat_map in inner as (a & ? & ?). cbn [sumless ev] in *.
    rewrite forallb_forall in flat.
    rewrite Forall_forall in IH. apply good_atom in H as []. apply (IH a); auto using in_map.
  Qed.

  Lemma rewriting f vs : (forall v, In v vs -> good th v) ->
    reduced th factor f vs = atom sg f vs \/
    exists ls r mu, In (App f ls, r) (rules th) /\ sorted sg mu /\ (forall x, good th (mu x)) /\
      In (map (val mu) ls) (orders sg f vs) /\ reduced th factor f vs = val mu r /\
      forall g args, In (App g args) (flat_map subterms ls) ->
        reduced th factor g (map (val mu) args) = atom sg g (map (val mu) args).
  Proof.
    intro each. rewrite step. destruct (redex _ _) as [[[l r] mu]|] eqn:found; [right | now left].
    destruct (redex_fine _ order formed _ _ _ _ _ each found).
    apply (redex_some _ order) in found as (rule & same & _).
    destruct (left_side _ formed _ _ rule) as (flat & g & ls & ->).
    apply power_inj, place_inj in same as [-> way]. cbn [sumless] in flat.
    rewrite forallb_forall in flat.
    assert (goods : forall l, In l ls -> good th (inert mu l)).
    { intros. now apply each, (orders_in _ _ _ _ _ way), in_map. }
    exists ls, r, mu. repeat split; try assumption.
    - rewrite (map_ext_in _ (inert mu)); auto using val_inert.
    - intros g args (l & ? & part)%in_flat_map.
      apply (good_inside mu) in part as [plain part]; auto.
      cbn [sumless ev] in *. rewrite forallb_forall in plain. apply good_atom in part as [? none].
      rewrite (map_ext_in _ (inert mu)), step, none; auto using val_inert, in_map.
  Qed.

  Lemma redex_bad l r mu : In (l, r) (rules th) -> sorted sg mu -> ~ good th (inert mu l).
  Proof.
    intros rule typed H. apply (redex_none _ order formed _ _ _ rule typed).
    destruct (left_side _ formed _ _ rule) as (_ & g & ls & ->). now apply good_atom in H.
  Qed.

  Let M : @algebra L :=
    Build_algebra L (reduced th factor) (good th) order (numbered_back _ _ _) (described _ _ _)
      (symbol_fits _ _ laws) (symbol_commutes _ _ laws) (symbol_free _ _ laws) (good_zero th)
      (good_sum th) reduced_good rewriting redex_bad.

  Lemma same_value s t : equal th s t <-> val generic s = val generic t.
  Proof.
    split; [exact (equiv_sound _ _ laws _ _ _ is_generic) | apply (equiv_complete _ _ laws)].
  Qed.

  Lemma allowed_sorted sigma : well_sorted th sigma <->
    sorted sg (under (reduced th factor) generic sigma).
  Proof.
    split; [exact (allowed_sound _ _ laws _ _ is_generic) | apply (allowed_complete _ _ laws)].
  Qed.

  Lemma complete_solved p : complete_without_rules th p -> @solved L M p.
  Proof.
    intros complete mu [typed goods] solves. set (plain := without_rules th).
    assert (order' : ordered (signature_of plain)) by (generalize order; intros []; now split).
    assert (values :
      forall t, ev (reduced plain factor) generic (subst (spelling mu) t) = inert mu t).
    { induction t using term_induction; cbn [subst ev]; [reflexivity | | | congruence].
      - apply (good_value th), goods. intros f vs _. apply (f_equal (N.pow 2)), (place_orders sg).
        apply order_orders.
      - rewrite map_map. apply (f_equal (atom sg f)). now apply map_ext_Forall. }
    destruct (complete (spelling mu)) as (sigma & listed & gamma & sorts & same).
    { split.
      - intro x. eexists. split; [apply equal_refl | apply (reify_has_sort plain order'), typed].
      - intros s t ?. apply (one_value_equal plain factor order'); try (intros ? []).
        rewrite !values. now apply solves. }
    exists sigma, (under (reduced th factor) generic gamma). split; [assumption|]. split; [split|].
    - apply allowed_sorted. intro x. destruct (sorts x) as (t & ? & ?).
      eauto using sort_with_rules, equal_with_rules.
    - intro. apply value_good.
    - intros x E%same%equal_with_rules%same_value. rewrite ev_under in E.
      etransitivity; [symmetry; apply (val_reify th factor); auto; apply goods | exact E].
  Qed.

  Theorem invariant_sound {program query c evidence solutions} :
    Forall (complete_without_rules th) solutions ->
    check_invariant th names program query c evidence solutions = Accepted ->
    injective_correspondence (equal th) (well_sorted th) program query c.
  Proof.
    intros all H.
    apply (@claim_sound L _ _ _ (evidence L) M _ _ reify same_value allowed_sorted value_good)
      with (solutions := solutions).
    - intro. now apply val_reify.
    - intros b e e' x. eexists. split; [apply equal_refl|]. cbn [bind].
      do 3 (destruct (String.eqb x _) eqn:E;
        [apply String.eqb_eq in E as ->; apply sort_top | clear E]).
      apply sort_var.
    - exact (Forall_impl _ complete_solved all).
    - unfold check_invariant, check_claim in H. fold L in H. now destruct (sensible _ _ _).
    - exact H.
  Qed.
End Theory.
