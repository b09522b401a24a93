(* A query follows from its parts, none of which is nested. `A ==> (B ==> C)` has the parts
   `A ==> B`, and `B ==> C` for those values of the shared variables for which A holds some time. *)

From Coq Require Import Bool String List Lia.
From Xorcert Require Import Spec TheorySpec ProcessSpec QuerySpec Messages History.
Import ListNotations.

(* The `outcome` stands at `root` in the query, and may choose no value for a `fixed` variable. *)
Record part := Part {
  background : list formula; causes : list formula; outcome : formula;
  fixed : list var; root : position }.

Definition variables_of (f : formula) : list var := flat_map variables_in (terms_in f).

Fixpoint unnested (f : formula) : formula :=
  match f with
  | Happened injective e args _ => Happened injective e args Always
  | Both f g => Both (unnested f) (unnested g)
  | Either f g => Either (unnested f) (unnested g)
  | _ => f
  end.

Fixpoint counts (f : formula) : bool :=
  match f with
  | Happened injective _ _ before => injective || counts before
  | Both f g | Either f g => counts f || counts g
  | _ => false
  end.

(* No injective event is nested in one that is not. *)
Fixpoint orderly (f : formula) : bool :=
  match f with
  | Happened injective _ _ before => (injective || negb (counts before)) && orderly before
  | Both f g | Either f g => orderly f && orderly g
  | _ => true
  end.

Definition is_always (f : formula) : bool := match f with Always => true | _ => false end.

Fixpoint inner (around : list formula) (outside : list var) (here : position) (f : formula) :
  list part :=
  match f with
  | Happened injective e args before =>
    let event := Happened injective e args Always in let outside := variables_of event ++ outside in
    if is_always before then []
    else Part around [event] before outside (0 :: here) :: inner (around ++
      [event]) outside (0 :: here) before
  | Both f g =>
    inner around (variables_of g ++ outside) (0 :: here) f ++
      inner around (variables_of f ++ outside) (1 :: here) g
  | Either f g => inner around outside (0 :: here) f ++ inner around outside (1 :: here) g
  | _ => []
  end.

Definition parts (q : query) : list part :=
  Part [] (premises q) (conclusion q) (universal q) [] :: inner (premises q) (universal q) []
    (conclusion q).

Definition never (q : query) : query := {| premises := premises q; conclusion := Never |}.

Definition usage := list place -> position -> place -> Prop.

Definition one_end (serves : usage) : Prop :=
  forall ends others here p, serves ends here p -> serves others here p -> ends = others.

Section Parts.
  Variables (A : algebra) (P : protocol).
  Hypothesis L : laws A.

  Definition ever (whole : list step) (sigma : sub) (fs : list formula) : Prop :=
    forall f, In f fs -> satisfied A P (fun _ _ => True) [] whole sigma f.

  Definition agree_on (xs : list var) (tau sigma : sub) : Prop :=
    forall x, In x xs -> same A (tau x) (sigma x).

  Definition part_holds (p : part) : Prop :=
    forall whole, history A P whole -> exists serves, one_end serves /\
      forall later past sigma ends, whole = later ++ past -> allowed A sigma ->
        met A P past sigma (causes p) ends -> ever whole sigma (background p) ->
        exists tau, allowed A tau /\ agree_on (fixed p) tau sigma /\
          satisfied A P (serves ends) (root p) past tau (unnested (outcome p)).

  Lemma satisfied_more sigma tau f :
    forall (may_use may_use' : position -> place -> Prop) here later past,
    (counts f = true -> forall at' p, may_use at' p -> may_use' at' p) ->
    agree_on (variables_of f) tau sigma ->
    satisfied A P may_use here past sigma f -> satisfied A P may_use' here (later ++ past) tau f.
  Proof.
    assert (terms : forall f, agree_on (variables_of f) tau sigma ->
      forall t, In t (terms_in f) -> same A (subst tau t) (subst sigma t)).
    { intros g H t ?. apply (subst_same L). intros x ?. apply H, in_flat_map. eauto. }
    assert (trans := same_trans _ L). assert (sym := same_sym _ L).
    assert (knowing : forall later past n m m', knows A P past n m -> same A m' m ->
      knows A P (later ++ past) n m').
    { intros. eapply by_sameness;
        [eapply knows_later; [apply incl_appr, incl_refl | reflexivity |]|]; eauto. }
    induction f; intros U U' here later past uses agree; assert (H := terms _ agree);
      unfold variables_of, agree_on in agree; cbn [satisfied terms_in counts] in *;
      rewrite ?flat_map_app in agree; try exact (fun H => H).
    - intros (between & s & earlier & -> & (ms & ? & ?) & ? & before).
      exists (later ++ between), s, earlier. split; [apply app_assoc|]. repeat split.
      + exists ms. split; [assumption|]. eapply (sames_trans L); [|eassumption].
        apply Forall2_maps. auto using in_or_app.
      + intros ->. apply uses; auto.
      + revert before. apply (IHf _ _ _ []); [intro E; apply uses; rewrite E; apply orb_true_r|].
        intros x ?. auto using in_or_app.
    - intro. eapply knowing; [eassumption | apply H; now left].
    - assert (E := H channel (or_introl eq_refl)).
      assert (F := H message (or_intror (or_introl eq_refl))).
      intros [(s & d & k & overheard & ? & ? & ? & ? & ?) | (? & ? & ?)]; [left | right; eauto 6].
      exists s, d, k, overheard. repeat split; eauto using in_or_app.
    - intros (ms & (s & ? & ?) & ?). exists ms. split; [exists s; auto using in_or_app|].
      eapply (sames_trans L); [|eassumption]. now apply Forall2_maps.
    - assert (E := H left (or_introl eq_refl)).
      assert (F := H right (or_intror (or_introl eq_refl))). eauto.
    - assert (E := H left (or_introl eq_refl)).
      assert (F := H right (or_intror (or_introl eq_refl))).
      intros apart ?. apply apart. eauto.
    - intros [E F]. split; [revert E; apply IHf1 | revert F; apply IHf2];
        (intros x ?; now auto using in_or_app) || (intro; apply uses, orb_true_iff; auto).
    - intros [E|E]; [left; revert E; apply IHf1 | right; revert E; apply IHf2];
        (intros x ?; now auto using in_or_app) || (intro; apply uses, orb_true_iff; auto).
  Qed.

  Lemma unnested_variables f : incl (variables_of (unnested f)) (variables_of f).
  Proof.
    unfold variables_of. induction f; cbn [unnested terms_in]; rewrite ?flat_map_app;
      auto using incl_refl, incl_app_app. apply incl_app_app; [apply incl_refl | easy].
  Qed.

  Lemma met_ever later past sigma fs :
    forall ends, met A P past sigma fs ends -> ever (later ++ past) sigma fs.
  Proof.
    induction fs as [|f fs IH]; [easy|]. intros ends H.
    assert (satisfied A P (fun _ _ => True) [] past sigma f /\
      exists others, met A P past sigma fs others)
      as [E (others & ?%IH)].
    { destruct f as [[] ? ? []| | | | | | | | |]; try (destruct H; now eauto).
      destruct H as (s & others & (l & r & ?)%in_split & ? & _ & ?).
      split; [now exists l, s, r | eauto]. }
    intros g [<-|]; [|auto]. revert E.
    apply satisfied_more; [easy | intros x _; apply (same_refl L)].
  Qed.

  Definition confined (here : position) (serves : usage) : Prop :=
    forall ends at' p, serves ends at' p -> exists deeper, at' = deeper ++ here.

  Lemma one_side (a b here : position) i j : a ++ i :: here = b ++ j :: here -> i = j.
  Proof.
    intro E. change (a ++ [i] ++ here = b ++ [j] ++ here) in E. rewrite !app_assoc in E.
    now apply app_inv_tail, app_inj_tail in E.
  Qed.

  Lemma confined_up i here serves : confined (i :: here) serves -> confined here serves.
  Proof. intros H ? ? ? [deeper ->]%H. exists (deeper ++ [i]). now rewrite <- app_assoc. Qed.

  Lemma both_sides here U W : one_end U -> one_end W -> confined (0 :: here) U ->
    confined (1 :: here) W ->
    let either := fun ends at' p => U ends at' p \/ W ends at' p in
      one_end either /\ confined here either.
  Proof.
    intros ? ? left right. split.
    - intros ? ? ? ? [E|E] [F|F]; eauto; [apply left in E; apply right in F | apply right in E;
        apply left in F];
        now destruct E as [? ->], F as [? ?%one_side].
    - intros ? ? ? [E|E]; revert E; eapply confined_up; eassumption.
  Qed.

  Section Nesting.
    Variable whole : list step.
    Hypothesis is_history : history A P whole.

    Lemma ever_agree sigma tau fs xs : ever whole sigma fs -> incl (flat_map variables_of fs) xs ->
      agree_on xs tau sigma -> ever whole tau fs.
    Proof.
      intros H bound agree f inside. generalize (H f inside).
      apply (satisfied_more _ _ _ _ _ _ []); [easy|].
      intros x ?. apply agree, bound, in_flat_map. eauto.
    Qed.

    Lemma agree_trans xs ys zs rho tau sigma : agree_on ys rho tau -> agree_on zs tau sigma ->
      incl xs ys -> incl xs zs -> agree_on xs rho sigma.
    Proof. intros H F ? ? x ?. eapply (same_trans _ L); [apply H | apply F]; auto. Qed.

    Definition refines around outside here f (U serves : usage) : Prop :=
      forall later past sigma ends, whole = later ++ past -> allowed A sigma ->
        ever whole sigma around ->
        satisfied A P (U ends) here past sigma (unnested f) ->
        exists tau, allowed A tau /\ agree_on outside tau sigma /\
          satisfied A P (serves ends) here past tau f.

    Lemma nested f : forall around outside here U, orderly f = true -> one_end U ->
      incl (flat_map variables_of around) outside ->
        Forall part_holds (inner around outside here f) ->
      exists serves, (one_end serves /\ confined here serves) /\
        refines around outside here f U serves.
    Proof.
      assert (same : forall xs sigma, agree_on xs sigma sigma) by (intros ? ? ? ?;
        apply (same_refl L)).
      induction f as [injective e args before IH| | | | | |f IHf g IHg|f IHf g IHg| |];
        intros around outside here U order unique bound;
        try (exists (fun _ _ _ => False); split; [easy | now intros ? ? sigma; exists sigma]);
        cbn [inner orderly] in *; apply andb_prop in order as [order order'].
      - cbv zeta. set (event := Happened injective e args Always).
        destruct (is_always before) eqn:E.
        { destruct before; try easy. exists (fun ends at' p => at' = here /\ U ends at' p). split.
          - split; [intros ? ? ? ? [] []; eauto | intros ? ? ? [-> _]; now exists []].
          - intros ? ? sigma ? ? ? _ (l & s & r & ? & ? & ? & _). exists sigma. repeat split; auto.
            exists l, s, r. repeat split; auto. }
        intros [H deeper]%Forall_cons_iff. destruct (H _ is_history) as (S & ? & first). clear H.
        assert (wider :
          incl (flat_map variables_of (around ++ [event])) (variables_of event ++ outside)).
        { rewrite flat_map_app. cbn [flat_map]. rewrite app_nil_r.
          auto using incl_app, incl_appl, incl_appr, incl_refl. }
        eapply (IH _ _ _ S) in deeper as (W & [one below] & second); try assumption.
        exists (fun ends at' p => at' = here /\ U ends here p \/ exists o, U ends here o /\
          W [o] at' p).
        assert (strictly : forall ends p, ~ W ends here p).
        { intros ? ? [? F%(f_equal (@length nat))]%below. rewrite app_length in F. cbn in F. lia. }
        split; [split|].
        + intros ? ? ? ? [[-> ?] | (? & ? & F)] [[G ?] | (? & ? & F')]; subst; eauto;
            try now edestruct strictly; eauto.
          injection (one _ _ _ _ F F') as ->. eauto.
        + intros ? ? ? [[-> _] | (? & _ & F)];
            [now exists [] | revert F; eapply confined_up, below].
        + intros later past sigma ends F typed all (between & s & earlier & ->
            & happens & used & _).
          rewrite app_assoc in F. set (own := if injective then [at_place (mover s)] else []).
          assert (cause : met A P (s :: earlier) sigma [event] own).
          { unfold event, own. destruct injective;
              [exists s, []; simpl; auto | split; [now exists [], s, earlier | easy]]. }
          destruct (first _ _ _ _ F typed cause all) as (tau & ? & agree & flat).
          assert (all' : ever whole sigma (around ++ [event])).
          { intros f [|inside]%in_app_or; [auto|]. rewrite F.
            exact (met_ever _ _ _ _ _ cause _ inside). }
          destruct (second _ _ tau own F) as (rho & ? & agree' & full); eauto using ever_agree.
          assert (total := agree_trans _ _ _ _ _ _ agree' agree (incl_refl _) (incl_refl _)).
          exists rho. split; [assumption|]. split; [intros x ?; auto using in_or_app|].
          exists between, s, earlier. repeat split; auto.
          * destruct happens as (ms & ? & ?). exists ms. split; [assumption|].
            eapply (sames_trans L); [|eassumption].
            apply Forall2_maps. intros t ?. apply (subst_same L). intros x ?.
            apply total, in_or_app. left.
            apply in_flat_map. exists t. cbn. auto using in_or_app.
          * revert full. apply (satisfied_more _ _ _ _ _ _ []); [|apply same]. intro G.
            rewrite G, orb_false_r in order.
            subst injective. eauto.
      - intros [left right]%Forall_app.
        eapply (IHf _ _ _ U) in left as (U1 & [] & first); auto using incl_appr.
        eapply (IHg _ _ _ U) in right as (U2 & [] & second); auto using incl_appr.
        eexists. split; [now apply (both_sides here U1 U2)|].
        intros later past sigma ends E typed all [Sf Sg].
        destruct (first _ _ _ _ E typed all Sf) as (tau & ? & agree & Tf).
        destruct (second _ _ tau ends E) as (rho & ? & agree' & Tg);
          [assumption | eauto using ever_agree, incl_appr | |].
        { revert Sg. apply (satisfied_more _ _ _ _ _ _ []); [easy|]. intros x ?%unnested_variables.
          auto using in_or_app. }
        exists rho. split; [assumption|].
        split; [apply (agree_trans _ _ _ _ _ _ agree' agree); apply incl_appr, incl_refl|].
        split; [revert Tf | revert Tg]; apply (satisfied_more _ _ _ _ _ _ []); auto. intros x ?.
        auto using in_or_app.
      - intros [left right]%Forall_app.
        eapply (IHf _ _ _ U) in left as (U1 & [] & first); auto.
        eapply (IHg _ _ _ U) in right as (U2 & [] & second); auto.
        eexists. split; [now apply (both_sides here U1 U2)|].
        intros later past sigma ends E typed all [S|S];
          [destruct (first _ _ _ _ E typed all S)
            as (tau & ? & ? & T) | destruct (second _ _ _ _ E typed all S) as (tau & ? & ? & T)];
          exists tau; do 2 (split; [assumption|]); [left | right]; revert T;
            apply (satisfied_more _ _ _ _ _ _ []); auto.
    Qed.
  End Nesting.

  Theorem by_parts q : orderly (conclusion q) = true -> Forall part_holds (parts q) -> holds A P q.
  Proof.
    intros order [H deeper]%Forall_cons_iff whole is_history%run_history.
    destruct (H _ is_history) as (U & unique & first).
    assert (bound : incl (flat_map variables_of (premises q)) (universal q)).
    { intros x (f & ? & (t & ? & ?)%in_flat_map)%in_flat_map. apply in_flat_map. exists t.
      rewrite in_flat_map. eauto. }
    destruct (nested _ is_history _ _ _ _ U order unique bound deeper) as (serves & [? _] & second).
    exists serves. split; [assumption|]. intros later past sigma ends E _ typed cause.
    destruct (first _ _ _ _ E typed cause) as (tau & ? & agree & flat); [easy|].
    destruct (second _ _ tau ends E) as (rho & ? & agree' & ?); try assumption.
    { revert agree. apply ever_agree; [rewrite E; eapply met_ever, cause | assumption]. }
    exists rho. repeat split; try assumption.
    exact (agree_trans _ _ _ _ _ _ agree' agree (incl_refl _) (incl_refl _)).
  Qed.

  Lemma vacuously q : holds A P (never q) -> holds A P q.
  Proof.
    intros H whole (serves & ? & impossible)%H. exists serves. split; [assumption|].
    intros later past sigma ends E F typed cause.
    now destruct (impossible _ _ _ _ E F typed cause) as (? & _ & _ & []).
  Qed.
End Parts.
