(* The steps for an admitted theory are sound. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Sorts Patterns Reify.
From Xorcert Require Import Normal Overlaps Admission Semantics Table Checker Soundness.
From Xorcert Require Import Certificate Claims TheorySteps Lawful.
Import ListNotations.

Local Open Scope N_scope.

Section Sound.
  Variables (th : theory) (factor : string -> positive).
  Hypothesis admitted : examine th factor = Admissible.
  Local Notation sg := (signature_of th).
  Local Notation inert := (ev (atom sg)).
  Local Notation val := (ev (reduced th factor)).
  Local Notation m := {| symbol := reduced th factor; equiv := equal th; allowed := well_sorted th
    |}.
  Let is_ordered := admitted_ordered _ _ admitted.
  Let formed := admitted_formed _ _ admitted.
  Let descending := admitted_descending _ _ admitted.
  Let step := reduced_step th factor is_ordered formed descending.
  Let val_good := val_good _ _ admitted.
  Let fine_normal := fine_normal _ _ admitted.
  Let normal_fine := normal_fine _ _ admitted.
  Let is_lawful := admitted_lawful _ _ admitted.

  Section Spelling.
    Variables (tb : table) (terms : trie term) (given : list (var * sum)) (rho mu : valuation).
    Hypothesis exact : faithful tb terms.
    Local Notation sum_up := (total (value terms m rho)).
    Hypothesis gives : forall x s, lookup x given = Some s -> sum_up s = mu x.

    Lemma all_spelt ts : Forall (fun t => forall s rest,
        after tb given t s = Some rest -> sum_up s = N.lxor (val mu t) (sum_up rest)) ts ->
      forall ss, spell_all tb given ts ss = true -> map sum_up ss = map (val mu) ts.
    Proof.
      unfold spell_all. induction 1 as [|t ts one _ IH]; intros [|s ss]; try easy. cbn [map all2].
      destruct (after tb given t s) as [[]|] eqn:E; try discriminate. intros ->%IH.
      now rewrite (one _ _ E), N.lxor_0_r.
    Qed.

    Lemma after_sound t : forall s rest,
      after tb given t s = Some rest -> sum_up s = N.lxor (val mu t) (sum_up rest).
    Proof.
      induction t as [|x|f ts IH|a b IHa IHb] using term_induction; intros s rest; cbn [after ev].
      - now intros [= ->].
      - destruct (lookup x given) eqn:E; [|discriminate]. intros ->%strip_app.
        now rewrite total_app, (gives _ _ E).
      - destruct s as [|i s]; [discriminate|].
        destruct (app_at tb i) as [[g args]|] eqn:E; [|discriminate].
        destruct (String.eqb_spec f g) as [<-|], (all2 _ _ _) eqn:each; intros [= <-]. cbn [total].
        now rewrite (value_app _ _ _ exact _ _ _ _ E), (all_spelt _ IH _ each).
      - destruct (after tb given a s) eqn:E; [|discriminate]. intro F.
        now rewrite (IHa _ _ E), (IHb _ _ F), N.lxor_assoc.
    Qed.

    Lemma spell_all_sound ts ss :
      spell_all tb given ts ss = true -> map sum_up ss = map (val mu) ts.
    Proof. apply all_spelt, Forall_forall. intros t _. apply after_sound. Qed.

    Lemma spells_sound ls r w : spells tb given ls r w = true ->
      map sum_up (fst w) = map (val mu) ls /\ sum_up (snd w) = val mu r.
    Proof.
      intros [?%spell_all_sound H]%andb_prop. split; [assumption|].
      destruct (after _ _ _ _) as [[]|] eqn:E; try discriminate.
      now rewrite (after_sound _ _ _ E), N.lxor_0_r.
    Qed.

    Lemma in_gathered i ts : forall ss, spell_all tb given ts ss = true ->
      In i (gathered (map (applications tb) ts) ss) ->
      exists t s, In t ts /\ after tb given t s = Some [] /\ In i (applications tb t s).
    Proof.
      unfold spell_all, gathered. induction ts as [|t ts IH]; intros [|s ss]; try easy.
      cbn [map all2 combine flat_map fst snd In].
      destruct (after tb given t s) as [[]|] eqn:E; try discriminate.
      intros rest [|(u & ? & ? & ?)%(IH _ rest)]%in_app_or; eauto 6.
    Qed.

    Lemma applications_inert i t : forall s, sumless t = true -> good th (inert mu t) ->
      after tb given t s = Some [] -> In i (applications tb t s) ->
      exists f args, app_at tb i = Some (f, args) /\
        value terms m rho i = atom sg f (map sum_up args).
    Proof.
      induction t as [| |f ts IH|] using term_induction; try easy. intros [|j []]; try easy.
      cbn [sumless ev after applications]. rewrite forallb_forall. rewrite Forall_forall in IH.
      intros flat [inner none]%good_atom. destruct (app_at tb j) as [[g args]|] eqn:E; [|easy].
      destruct (String.eqb_spec f g) as [<-|], (all2 _ _ _) eqn:each; try discriminate.
      intros _ [<- | (t & s & ? & ? & ?)%(in_gathered _ _ _ each)];
        [|eapply IH; eauto using in_map].
      exists f, args. split; [assumption|].
      rewrite (value_app _ _ _ exact _ _ _ _ E), (spell_all_sound _ _ each). cbn [symbol].
      rewrite (map_ext_in _ (inert mu)), step, none; auto using val_inert, in_map.
    Qed.
  End Spelling.

  Lemma rewrite_law_sound tb terms :
    faithful tb terms -> sound_law terms sg m (rewrite_law sg (rules th) tb).
  Proof.
    intros exact norm [t number given w] i s rho sound H is_fine. unfold rewrite_law in H.
    destruct (item _ number) as [[[| |f ls|] r]|] eqn:rule; try discriminate. apply item_in in rule.
    destruct (app_at tb t) as [[g args]|] eqn:E; [|discriminate].
    destruct (_ && _) eqn:tests in H; [injection H as <- <- | discriminate].
    apply andb_prop in tests
      as [[[<-%String.eqb_eq spelt]%andb_prop typed]%andb_prop (us & way & same)%existsb_exists].
    set (mu x :=
      match lookup x given with Some s => total (value terms m rho) s | None => rho x end).
    apply (spells_sound _ _ _ rho mu exact) in spelt as [left ->]; [|unfold mu; now intros x s ->].
    rewrite <- (rules_hold _ _ admitted _ _ mu rule).
    - cbn [ev]. rewrite <- left, (value_app _ _ _ exact _ _ _ _ E).
      rewrite <- (all2_map _ (total (value terms m rho)) _ _ _ same) by eauto using equal_sound.
      symmetry. apply is_lawful. rewrite orders_map. now apply in_map.
    - rewrite forallb_forall in typed. split; intro x; unfold mu;
        (destruct (lookup x given) eqn:F; [|now apply fine_normal]).
      + rewrite <- sound by assumption.
        apply (sum_fits_sound tb _ _ _ exact is_lawful); [apply is_fine|].
        exact (typed _ (lookup_in _ _ _ F)).
      + rewrite <- ev_term_of. now apply val_good.
  Qed.

  Variables (cx : context) (terms : trie term).
  Hypothesis honest : truthful sg m cx terms.
  Local Notation tb := (atoms_of cx).
  Local Notation value := (value terms m).
  Local Notation live := (@live sg m cx terms).
  Local Notation happens := (@happens sg m cx terms theory_step).
  Let exact := is_faithful _ _ _ _ honest.

  Lemma rigid_happens rho b i :
    live rho b -> @one_atom sg m cx terms rho i -> happens rho (is_rigid b i).
  Proof.
    intros alive ? [] opened; try discriminate. destruct (Pos.eqb _ _); intros [= <-].
    apply live_reaches, rigid_live; [assumption | now intros ? [<-|[]]].
  Qed.

  Lemma side_by_side_live rho b ss ts : live rho b ->
    map (total (value rho)) ss = map (total (value rho)) ts ->
      live rho (add_facts (side_by_side ss ts) b).
  Proof.
    intros alive same. apply add_all_live; [assumption|]. intros s (e & <- & inside)%in_map_iff.
    assert (long := f_equal (@length N) same). rewrite !map_length in long.
    rewrite map_combine, Forall_forall in same by assumption. rewrite total_app.
    now apply N.lxor_eq_0_iff, same.
  Qed.

  Lemma rewritten_happens rho b t ls r args mu : live rho b -> Normal.fine th mu ->
    (forall l, In l ls -> sumless l = true /\ good th (inert mu l)) ->
    incl (concat args) (with_arguments cx t) ->
    map (total (value rho)) args = map (inert mu) ls -> value rho t = val mu r ->
    happens rho (rewritten_by sg cx b t ls r args).
  Proof.
    intros alive [typed normal] calm parts left right [| | | | | | |renamed w] opened;
      try discriminate.
    destruct (_ && _) eqn:tests; intros [= <-].
    apply andb_prop in tests as [[[fresh apart]%andb_prop sorts]%andb_prop spelt].
    set (back := map (fun e => (name_at tb (snd e), fst e)) renamed).
    set (rho' y := match lookup y back with Some x => mu x | None => rho y end).
    destruct (new_sound honest rho rho' _ _ _ fresh alive) as (alive' & ? & same & named).
    { apply normal_fine. destruct (fine_normal _ (live_fine _ _ alive)).
      split; intro y; unfold rho'; destruct (lookup y back) as [x|] eqn:E; auto.
      apply lookup_in, in_map_iff in E as (e & [= <- <-] & ?). rewrite forallb_forall in sorts.
      eapply fits_up; eauto. }
    { intros y other. unfold rho'. destruct (lookup y back) eqn:E; [|easy]. destruct other.
      apply lookup_in, in_map_iff in E as (e & [= <- <-] & ?). auto using in_map. }
    set (given := map _ renamed) in spelt.
    assert (gives : forall x s, lookup x given = Some s -> total (value rho') s = mu x).
    { intros x s (e & [= <- <-] & inside)%lookup_in%in_map_iff.
      rewrite total_one, (value_var _ _ _ exact _ _ _
        (variable_named _ (named _ (in_map _ _ _ inside)))).
      unfold rho', back. rewrite (lookup_distinct _ (fst e)); [easy | now rewrite map_map |].
      now apply (in_map (fun e => (name_at tb (snd e), fst e))). }
    destruct (spells_sound _ _ _ _ _ exact gives _ _ _ spelt) as [E F].
    exists rho'. split; [assumption|].
    apply rigid_live; [apply add_live; [apply side_by_side_live|]|].
    - assumption.
    - rewrite E, (map_ext_in (val mu) (inert mu)), <- left
        by (intros l []%calm; now apply val_inert).
      apply map_ext_in. intros s ?. apply total_ext. intros i ?. apply same, parts, in_concat.
      eauto.
    - cbn [total]. rewrite F, same, right by now left. apply N.lxor_nilpotent.
    - apply andb_prop in spelt as [spelt _].
      intros i (l & s & []%calm & G & inside)%(in_gathered _ _ _ _ _ spelt).
      eapply applications_inert in inside as (f & ss & Ei & ?); try eassumption.
      unfold one_atom. now rewrite Ei.
  Qed.

  Lemma theory_steps_sound : @sound_steps sg m cx terms _ (theory_infer sg (rules th) cx).
  Proof.
    intros done rho b e alive. assert (is_fine := live_fine _ _ alive).
    assert (typed := fun i => atom_fits honest rho i is_fine).
    destruct e as [x|ps t u|ps t u|t| | | |]; try exact I; cbn [theory_infer].
    - apply keeps_provided. intro named. right. apply Exists_cons.
      assert (any : forall c, In c (cores sg (sort_of_atom tb sg x)) -> fits sg (value rho x) c ->
        Exists (happens rho) (map (Fits x) (cores sg (sort_of_atom tb sg x)))).
      { intros c ? ?. apply Exists_map, Exists_exists. eauto. }
      destruct (typed x) as [[] | [[zero _] | (c & ? & ? & ?)]]; [left | right | right].
      + apply rigid_happens; [assumption|]. unfold one_atom, app_at.
        now rewrite (variable_named _ named).
      + destruct (cores _ _) as [|c l] eqn:E.
        * left. intros [] opened; try discriminate. destruct (Pos.eqb _ _); intros [= <-].
          apply live_reaches, add_live; now rewrite ?total_one.
        * apply (any c); [now left|]. rewrite zero.
          apply fits_closed; [assumption | | apply within_zero].
          apply (in_cores sg c (sort_of_atom tb sg x)). rewrite E. now left.
      + assert (In c (cores sg (sort_of_atom tb sg x))) by now apply in_cores.
        destruct (cores _ _); [easy|]. apply (any c); auto using fits_closed.
    - apply keeps_provided. intros same%(follows_sound honest rho)%total_two; [|assumption]. right.
      apply Exists_map, Exists_exists, (fits_meet _ is_ordered); [|rewrite same]; apply typed.
    - destruct (app_at tb t) as [[f ss]|] eqn:Et, (app_at tb u) as [[g ts]|] eqn:Eu; try exact I.
      apply keeps_provided.
      intros [[Ht Hu]%andb_prop same]%andb_prop. apply (rigid_sound honest _ _ _ alive) in Ht, Hu.
      apply (follows_sound honest _ _ _ _ alive), total_two in same.
      unfold one_atom in *. rewrite Et in Ht. rewrite Eu in Hu. rewrite Ht, Hu in same.
      apply power_inj, place_inj in same as [<- way]. rewrite orders_map in way.
      apply in_map_iff in way as (us & ? & ?). right. apply Exists_map, Exists_exists. exists us.
      split; [assumption|]. intros [] opened [= <-]. now apply live_reaches, side_by_side_live.
    - destruct (app_at tb t) as [[f args]|] eqn:Et; [right | exact I].
      assert (E := value_app _ _ m exact rho _ _ _ Et). cbn [symbol] in E. rewrite step in E.
      destruct (redex _ _) as [[[l r] mu]|] eqn:found; [right | left].
      2: { apply rigid_happens; [assumption|]. unfold one_atom. now rewrite Et. }
      assert (values : forall v, In v (map (total (value rho)) args) -> good th v).
      { intros v (s & <- & _)%in_map_iff. rewrite <- ev_term_of. now apply val_good. }
      destruct (redex_some _ is_ordered _ _ _ _ found) as (rule & same & _).
      destruct (left_side _ formed _ _ rule) as (flat & g & ls & ->).
      apply power_inj, place_inj in same as [-> way]. assert (long := orders_length _ _ _ _ way).
      rewrite !map_length in long. assert (inner := fun v => proj1 (orders_in _ _ _ _ v way)).
      rewrite orders_map in way. apply in_map_iff in way as (us & ? & way).
      apply Exists_flat_map, Exists_exists. eexists. split; [exact rule|]. cbn [fst snd].
      apply Nat.eqb_eq in long. unfold sum in *. rewrite String.eqb_refl, long.
      apply Exists_map, Exists_exists. exists us. split; [assumption|].
      apply (rewritten_happens _ _ _ _ _ _ mu); try assumption.
      + eapply redex_fine; eassumption.
      + cbn [sumless] in flat. rewrite forallb_forall in flat. auto using in_map.
      + intros i (s & ?%(orders_in _ _ _ _ _ way) & ?)%in_concat. right. rewrite Et.
        apply in_concat. eauto.
  Qed.
End Sound.

Theorem theory_sound {th factor c xs ps answer missed} : examine th factor = Admissible ->
  Claims.describes c xs ps answer missed -> check_theory th c = Accepted -> forall k,
  match item (tasks c) k with
  | Some t => shows {| symbol := reduced th factor; equiv := equal th; allowed := well_sorted th |}
      xs ps answer missed t
  | None => True
  end.
Proof.
  intro admitted. apply check_sound. split; [|split].
  - now apply admitted_lawful.
  - eapply rewrite_law_sound; eauto.
  - eapply theory_steps_sound; eauto.
Qed.
