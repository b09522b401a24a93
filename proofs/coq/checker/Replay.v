(* A derivation that the checker accepts covers every solution of its first facts. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Semantics Table Checker Soundness.
Import ListNotations.
Local Open Scope N_scope.

Section Replay.
  Context {sg : signature} {m : semantics} {cx : context} {terms : trie term} {E : Type}.
  Hypothesis honest : truthful sg m cx terms.
  Local Notation tb := (atoms_of cx).
  Local Notation value := (value terms m).
  Local Notation sort_of := (sort_of_atom tb sg).
  Local Notation live := (@live sg m cx terms).
  Local Notation reaches := (@reaches sg m cx terms).
  Local Notation extends := (@extends cx).
  Local Notation happens := (@happens sg m cx terms E).
  Local Notation keeps := (@keeps sg m cx terms E).
  Local Notation sound_steps := (@sound_steps sg m cx terms E).
  Let laws := is_lawful _ _ _ _ honest.
  Let order := sorts_ordered _ _ laws.
  Let exact := is_faithful _ _ _ _ honest.

  Lemma close_gaps_sound rho gap_of x ps listed : forall b, live rho b ->
    close_gaps cx gap_of b listed = true -> In (x, ps) listed ->
    exists s, gap_of x = Some s /\ total (value rho) s = 0.
  Proof.
    induction listed as [|[y qs] listed IH]; [easy|]. simpl. intros b alive H.
    destruct (gap_of y) as [s|] eqn:F; [|discriminate]. apply andb_prop in H as [zero rest].
    apply (follows_sound honest rho) in zero; [|assumption].
    intros [[= -> ->]|]; eauto using add_live.
  Qed.

  Lemma unbound b x : binds_unknowns cx b = true -> class cx x <> 0 -> sub_of tb terms b x = V x.
  Proof.
    unfold binds_unknowns. rewrite forallb_forall. intros H outside.
    now destruct (sub_of_cases tb terms b x) as [|(i & s & ?%H%N.eqb_eq & <- & _)].
  Qed.

  Variable aim : goal.
  Hypothesis on_variables : forallb (is_variable cx) (on aim) = true.

  (* The values are an instance of one of the unifiers, by the values gamma. *)
  Definition covered (rho : valuation) : Prop :=
    exists sigma gamma, In sigma (covers aim) /\ fine sg m gamma /\
      forall x, In x (map (name_at tb) (on aim)) \/ and_others aim = true /\ class cx x <> 0 ->
      rho x = ev (symbol m) gamma (sub_of tb terms sigma x).

  Lemma instance_sound rho b sigma gamma hs listed : live rho b -> In sigma (covers aim) ->
    instance sg cx aim b sigma gamma hs listed = true -> covered rho.
  Proof.
    intros alive member. assert (is_fine := live_fine _ _ alive). unfold instance.
    destruct (image _ _ gamma hs) as [h|] eqn:computed; [|discriminate].
    apply (image_computes _ _ sg m exact) in computed; [|apply honest].
    intros [[[typed closed]%andb_prop unlisted]%andb_prop inside]%andb_prop.
    apply (keeps_sorts_sound _ _ _ _ exact laws _ _ rho) in typed; [|apply honest | assumption].
    exists sigma, (under (symbol m) rho (sub_of tb terms gamma)). do 2 (split; [assumption|]).
    intros x [(i & <- & known)%in_map_iff | [all outside]].
    - rewrite forallb_forall in unlisted, on_variables.
      assert (exists s, gap (on_leaves tb sigma) h i = Some s /\ total (value rho) s = 0)
        as (s & F & zero).
      { specialize (unlisted i known). cbv beta in unlisted. destruct (get i _) eqn:found.
        - apply get_index in found. eapply close_gaps_sound; eassumption.
        - eapply close_gaps_sound; [eassumption | exact unlisted | now left]. }
      apply on_variables, variable_named in known.
      unfold gap in F. destruct (on_leaves tb sigma i) as [t|] eqn:first; [|discriminate].
      destruct (gather h t) as [u|] eqn:second; [|discriminate]. injection F as <-.
      rewrite total_reduce in zero. apply N.lxor_eq in zero. fold (@total positive) in zero.
      rewrite <- (gather_computes _ _ _ _ _ _ _ _ computed is_fine second) in zero.
      rewrite <- (on_leaves_value _ _ _ exact _ _ _ _ first) in zero.
      now rewrite !(value_var _ _ _ exact _ _ _ known) in zero.
    - rewrite all in inside. unfold binds_unknowns in inside.
      rewrite forallb_app in inside. apply andb_prop in inside as [].
      rewrite (unbound sigma) by assumption. unfold under. cbn [ev]. now rewrite unbound.
  Qed.

  Variable extra : branch -> E -> outcome E.
  Hypothesis extra_sound : sound_steps extra.

  Lemma infer_sound rho b s : live rho b -> keeps (covered rho) rho (infer sg cx extra aim b s).
  Proof.
    intro alive. destruct s; cbn [infer]; try exact I;
      auto using derive_sound, cycle_sound, keeps_provided.
    - destruct (aligned cx t u) as [[f args]|] eqn:F; [|exact I].
      destruct (item args argument) as [[l r]|] eqn:chosen; [|exact I]. apply keeps_provided.
      intros [[[]%andb_prop ?%negb_true_iff]%andb_prop same%(follows_sound honest rho)]%andb_prop;
        [|assumption].
      apply keeps_fact; [assumption|]. rewrite total_app. apply N.lxor_eq_0_iff.
      apply total_two in same. eapply decompose_sound; eauto using rigid_sound, item_in.
    - destruct (aligned cx t u) as [[f args]|] eqn:F; [|exact I]. apply keeps_provided. intro H.
      apply keeps_fact; [assumption|]. apply aligned_inv in F as (ss & ts & Et & Eu & long & F).
      apply total_two. rewrite (value_app _ _ _ exact _ _ _ _ Et),
        (value_app _ _ _ exact _ _ _ _ Eu).
      f_equal. apply (map_combine _ _ _ long). rewrite <- F. clear F.
      revert pss H. induction args; intros [|ps pss] H; try discriminate; constructor;
        apply andb_prop in H as [H ?]; [|eauto].
      apply N.lxor_eq. rewrite <- total_app. eapply follows_sound; eassumption.
    - generalize (cycle_sound honest (E := E) (covered rho) rho b [Member ps t us []] alive).
      now destruct (cycle _ _ _ _) as [|[]|].
    - apply keeps_provided. intros [apart same%(follows_sound honest rho)]%andb_prop; [|assumption].
      destruct (among_apart _ _ _ alive apart). now apply total_two.
    - destruct (item (covers aim) unifier) eqn:F; [|exact I].
      apply keeps_provided. left. eapply instance_sound; eauto using item_in.
    - destruct (N.eq_dec (value rho t) (value rho u)); [|right; now left].
      now apply keeps_fact, total_two.
    - apply keeps_provided. now intros []%(pairing_sound honest rho).
  Qed.

  Lemma narrowed_sound rho b x new opened : live rho b -> narrowed sg cx b x new = Some opened ->
    fits sg (value rho x) (sort_of new) -> reaches rho opened.
  Proof.
    unfold narrowed. intro alive. destruct (are_new _ _ _ _) eqn:fresh; intros [= <-] typed.
    destruct (define_sound honest rho _ _ _ fresh alive) as (rho' & ? & ? & F & same);
      rewrite total_one in *; [assumption|].
    exists rho'. split; [assumption|]. apply rigid_live.
    - apply add_live, total_two; [assumption|]. rewrite F. apply same. now left.
    - destruct (rigid sg cx b x) eqn:one; [|easy]. intros i [<-|[]].
      unfold are_new in fresh. cbn [forallb] in fresh. passed. unfold one_atom, app_at.
      rewrite variable_named, F by assumption. eauto using one_single, rigid_sound.
  Qed.

  Lemma without_sound (P : case E -> Prop) done cases rest : without done cases = Some rest ->
    Exists P cases -> (exists c, done c = true /\ P c) \/ Exists P rest.
  Proof.
    unfold without. destruct (existsb _ _); intros [= <-] (c & ? & ?)%Exists_exists.
    destruct (done c) eqn:F; [eauto | right]. apply Exists_exists. exists c.
    now rewrite filter_In, F.
  Qed.

  Definition awaits (rho : valuation) (f : frame) : Prop :=
    live rho (fst f) /\ Exists (happens rho) (snd f).

  Lemma enter_sound rho f s opened rest :
    enter sg cx f s = Some (opened, rest) -> awaits rho f -> reaches rho opened \/ awaits rho rest.
  Proof.
    destruct f as [b cases]. intros H [alive some]. unfold awaits. cbn [fst snd] in *.
    destruct s; try discriminate; cbn [enter] in H.
    - destruct (without _ _) eqn:F; [injection H as <- <- | discriminate].
      destruct (N.eq_dec (value rho t) (value rho u)) as [|differ].
      { left. now apply live_reaches, add_live, total_two. }
      destruct (without_sound _ _ _ _ F some) as [([] & same & ?)|]; try discriminate.
      + destruct differ. now apply (either_coincide rho _ _ same).
      + right. split; [now apply exclude_live | assumption].
    - destruct cases as [|[] cases]; try discriminate. destruct (same_pair _ _); [|discriminate].
      injection H as <- <-. apply Exists_cons in some as [|]; auto using live_reaches, exclude_live.
    - destruct (without _ _) eqn:F; [|discriminate].
      destruct (narrowed _ _ _ _ _) eqn:G; [injection H as <- <- | discriminate].
      destruct (without_sound _ _ _ _ F some) as [([] & same & ?)|]; try discriminate; [|auto].
      apply andb_prop in same as [<-%Pos.eqb_eq ?]. left.
      eapply narrowed_sound; eauto using fits_up.
    - destruct cases as [|[] cases]; try discriminate.
      destruct (open e) eqn:F; [injection H as <- <- | discriminate].
      apply Exists_cons in some as [opens|]; [left; exact (opens _ _ F) | auto].
  Qed.

  Lemma pushed rho b cases frames :
    awaits rho (b, cases) \/ Exists (awaits rho) frames ->
      Exists (awaits rho) (push b cases frames).
  Proof. destruct cases; [intros [[_ H]|]; [inversion H | easy] | apply Exists_cons]. Qed.

  Lemma run_sound steps : forall n current frames rho,
    run sg cx extra aim n current frames steps = Accepted ->
    match current with Some b => live rho b | None => False end \/ Exists (awaits rho) frames ->
    exists rho', extends rho rho' /\ covered rho'.
  Proof.
    induction steps as [|s steps IH]; intros n current frames rho H here.
    { destruct current, frames; try discriminate. destruct here as [[]|F]. inversion F. }
    assert (later : forall n b frames, run sg cx extra aim n (Some b) frames steps = Accepted ->
      reaches rho b \/ Exists (awaits rho) frames -> exists rho', extends rho rho' /\ covered rho').
    { intros ? ? ? F [(rho' & first & ?)|]; [|eauto].
      destruct (IH _ _ _ rho' F) as (last & second & ?); [auto|]. exists last. split; [|assumption].
      intros x ?. now rewrite second, first. }
    cbn [run] in H. destruct current as [b|].
    - generalize (infer_sound rho b s).
      destruct (infer _ _ _ _ _ _); [discriminate | |]; intro kept.
      + destruct here as [alive|]; [destruct (kept alive); [now exists rho|]|];
          apply (IH _ _ _ _ H); right; apply pushed; [now left | now right].
      + apply (later _ _ _ H). destruct here as [alive|]; [destruct (kept alive); [auto|]|];
          right; apply pushed; [now left | now right].
    - destruct frames as [|f frames]; [discriminate|].
      destruct (enter sg cx f s) as [[opened [b cases]]|] eqn:F; [|discriminate].
      apply (later _ _ _ H).
      destruct here as [[] | [[|]%(enter_sound _ _ _ _ _ F)|]%Exists_cons]; auto using pushed.
  Qed.

  Theorem replay_sound first steps rho : replay sg cx extra aim first steps = Accepted ->
    fine sg m rho -> (forall s, In s first -> total (value rho) s = 0) ->
    exists rho', extends rho rho' /\ covered rho'.
  Proof.
    intros H ? ?. apply (run_sound _ _ _ _ _ H). left. apply add_all_live; [|assumption].
    split; try easy. intros i s. simpl. now rewrite get_leaf.
  Qed.
End Replay.
