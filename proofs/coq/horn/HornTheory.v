(* Proofs and countermodels of Horn programs, with sorts, commutative symbols and rules.

   A countermodel need not obey the rules for symbols without a table. So a term gets the value of
   its normal form, and that follows the tables because their rules lead to no other symbol. *)

From Coq Require Import Bool NArith String List Lia.
From Xorcert Require Import Spec TheorySpec HornSpec Model Algebra Signature Sorts Patterns Reify.
From Xorcert Require Import Normal Overlaps Admission Semantics Lawful TheorySteps Theory.
From Xorcert Require Import HornProgram HornProof HornTables HornModel.
Import ListNotations.
Local Open Scope string_scope.
Local Open Scope list_scope.
Local Open Scope N_scope.

Definition equations_of (th : theory) : equations :=
  rules th ++ map (fun f => (App f [V "X"; V "Y"], App f [V "Y"; V "X"])) (commutative th).

Lemma any_message th t : equal th t t /\ well_sorted th (bind [("X", t)]).
Proof.
  split; [apply equal_refl|]. intro x. eexists. split; [apply equal_refl|]. cbn [bind].
  destruct (String.eqb_spec x "X") as [->|]; constructor.
Qed.

Section Theory.
  Variables (th : theory) (factor : string -> positive).
  Hypothesis admitted : examine th factor = Admissible.
  Local Notation sg := (signature_of th).

  Definition check_theory_proof : written_program -> proof rewriting -> outcome :=
    check_proof sg (rewrite_law sg (rules th)).

  Theorem theory_proof_sound {terms w p program query answer} :
    gives terms w p program query answer -> check_theory_proof w p = Accepted ->
    answers (equal th) (well_sorted th) program query answer.
  Proof.
    apply (proof_sound _ _ (Build_semantics (reduced th factor) _ _)).
    - now apply admitted_lawful.
    - intro. eapply rewrite_law_sound; eassumption.
  Qed.

  Section Countermodel.
    Variable M : model.
    Hypothesis obeyed : respects M (equations_of th).
    Let is_ordered := admitted_ordered _ _ admitted.
    Let formed := admitted_formed _ _ admitted.
    Let descending := admitted_descending _ _ admitted.
    Local Notation val := (ev (reduced th factor)).
    Local Notation tabled := (ev (meaning_in M)).

    Definition read (v : N) : N := tabled (fun _ => 0) (reify v).

    Local Notation reading rho := (fun x => read (rho x)).

    Lemma read_small v : small (bits M) (read v).
    Proof. apply small_ev. intro. apply small_zero. Qed.

    Lemma read_sum u v : good th u -> good th v -> read (N.lxor u v) = N.lxor (read u) (read v).
    Proof.
      intros. apply (ev_sound _ _ _ (reify u +' reify v)), eval_complete.
      change eval with (ev (fun f vs => 2 ^ app_place f vs)). cbn [ev].
      rewrite !(good_value th); auto using good_sum.
    Qed.

    Lemma read_atom f vs : read (atom sg f vs) = meaning_in M f (map read vs).
    Proof.
      unfold read at 1, atom, place. rewrite reify_power, spelt_app. cbn [ev]. rewrite map_map.
      destruct (proj1 (in_orders _ _ _ _) (order_orders sg f vs)) as [-> | (E & a & b & -> & ->)];
        [reflexivity|].
      apply (law_instance M _ (App f [V "X"; V "Y"]) (App f [V "Y"; V "X"])
        (reify a) (reify b) obeyed).
      - apply in_or_app. right. apply in_map_iff. exists f. split; [reflexivity | now apply mem_in].
      - cbn [has_table ev map]. unfold meaning_in. cbn [length]. now destruct (function_for M f 2).
    Qed.

    Lemma read_inert rho t : sumless t = true -> read (ev (atom sg) rho t) = tabled (reading rho) t.
    Proof.
      induction t as [| |f args IH|] using term_induction; try easy. cbn [sumless ev].
      rewrite forallb_forall, read_atom, map_map. rewrite Forall_forall in IH. intro.
      f_equal. apply map_ext_in. auto.
    Qed.

    Lemma read_reduced f vs : function_for M f (length vs) <> None ->
      (forall v, In v vs -> good th v) ->
      read (reduced th factor f vs) = meaning_in M f (map read vs).
    Proof.
      remember (weight factor (atom sg f vs)) as n eqn:E. revert f vs E.
      induction n as [n lighter] using (well_founded_induction N.lt_wf_0).
      intros f vs -> present values.
      rewrite <- read_atom, reduced_step by assumption.
      destruct (redex _ _) as [[[l r] mu]|] eqn:found; [|reflexivity].
      assert (light := found). eapply redex_lighter in light; try eassumption.
      assert (normal := found). eapply redex_fine in normal as [_ normal]; try eassumption.
      apply redex_some in found as (rule & same & _); [|assumption].
      destruct (left_side _ formed _ _ rule) as (flat & g & ls & form).
      destruct (obeyed l r) as [[_ covered]%andb_prop holds]; [now apply in_or_app; left | |].
      { subst l. apply power_inj, place_inj in same as [-> way%orders_length].
        rewrite map_length in way.
        cbn [has_table]. rewrite way. now destruct (function_for _ _ _). }
      rewrite <- same at 1. rewrite read_inert, holds by auto using read_small.
      assert (goods :=
        fun t => proj1 (val_normal th factor is_ordered formed descending mu t normal)).
      clear rule holds. revert covered light.
      induction r as [| |h args IH|a b IHa IHb] using term_induction; try easy;
        cbn [all_tables has_table]; intros [here inner]%andb_prop light; cbn [ev].
      - rewrite forallb_forall in inner. rewrite Forall_forall in IH.
        erewrite lighter; try reflexivity.
        + rewrite map_map. f_equal. apply map_ext_in. intros a inside. apply IH; auto.
          etransitivity; [apply weigh_argument, inside | eassumption].
        + eapply N.le_lt_trans, light. apply weight_root. now apply reduced_light.
        + rewrite map_length. now destruct (function_for M h _).
        + now intros v (a & <- & _)%in_map_iff.
      - apply andb_prop in inner as []. apply N.max_lub_lt_iff in light as [].
        rewrite read_sum by easy. f_equal; auto.
    Qed.

    Lemma by_normal_forms : interpretation M (equal th) (fun t => read (val generic t)).
    Proof.
      assert (is_fine := Normal.generic_fine th is_ordered).
      assert (goods := fun t =>
        proj1 (val_normal th factor is_ordered formed descending generic t (proj2 is_fine))).
      split.
      - reflexivity.
      - intros. now apply read_sum.
      - intros f args t E. cbn [ev]. rewrite read_reduced.
        + unfold meaning_in. now rewrite !map_length, E, map_map.
        + now rewrite map_length, E.
        + now intros v (a & <- & _)%in_map_iff.
      - intro. apply read_small.
      - intros. f_equal. eapply equal_one_value; eassumption.
    Qed.
  End Countermodel.

  Theorem theory_model_sound {terms w c program query} :
    opposes terms w c program query (equations_of th) ->
    check_model (equations_of th) w c = Accepted ->
    ~ follows (equal th) (well_sorted th) program query.
  Proof. apply model_sound. eauto using by_normal_forms. Qed.
End Theory.
