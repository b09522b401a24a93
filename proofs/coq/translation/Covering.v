(* Each run is covered by a program that passes the test of Translation.v: all that the attacker
   knows, and each message, row and event of the run, follows from the clauses. *)

From Coq Require Import Ascii Bool PeanoNat String List Lia.
From Xorcert Require Import Spec TheorySpec HornSpec ClaimSpec Sums ProcessSpec QuerySpec.
From Xorcert Require Import Messages Algebras History Naming Translation Contexts Assumed.
Import ListNotations.

Section Covering.
  Variables (A : algebra) (P : protocol) (G : glossary) (program : list clause) (C : claim).
  Variables (K : copy_of_clauses) (whole seen : list step).
  Hypotheses (R : roomy A) (is_history : history A P whole).
  Hypothesis translated : translates P G program C K = true.
  Let L := roomy_laws _ R.
  Let is_gentle := forth_gentle G A R whole.
  Local Notation abstract := (replace (forth G whole)).
  Local Notation E := (events A G C whole seen).
  Local Notation D := (derives (same A) (allowed A) program E).
  Local Notation describes := (describes A program E (forth G whole)).
  Local Notation fits := (fits A (forth G whole)).

  Lemma abstract_same s t : same A s t -> same A (abstract s) (abstract t).
  Proof. now apply (replace_same _ R). Qed.

  Lemma abstract_sames ss ts :
    Forall2 (same A) ss ts -> Forall2 (same A) (map abstract ss) (map abstract ts).
  Proof. induction 1; constructor; auto using abstract_same. Qed.

  (* What matches in the clauses matches in the run. *)
  Lemma matches_back patterns ms sigma : each plain_term patterns = true ->
    matches A patterns (map abstract ms) sigma -> exists tau, matches A patterns ms tau.
  Proof.
    intros H [typed agree]. destruct (way_back G A P R whole is_history) as (k & gentle & back).
    exists (fun x => replace k (sigma x)). split; [intro; now apply (replace_sorted _ R)|].
    revert ms agree. induction patterns as [|p patterns IH]; intros [|m ms] agree;
      inversion_clear agree as [|? ? ? ? F];
      [constructor|]. cbn [each] in H. destruct (plain_term p) eqn:is_plain; [|easy].
      constructor; [|auto].
    rewrite <- (replace_subst _ _ _ _ gentle is_plain), <- (back m). now apply (replace_same _ R).
  Qed.

  (* The attacker *)

  Section Attacker.
    Variable n : nat.
    Hypothesis early : n <= last K.

    Let tests : attacker_in P G program C K n = true.
    Proof. destruct (andb_prop _ _ translated) as [H _]. apply (each_true _ _ H), in_seq. lia. Qed.

    Let two x y : allowed A (bind [("$X", x); ("$Y", y)]%string).
    Proof. apply (bind_allowed L). intros ? ? [[= <- <-]|[[= <- <-]|[]]]; apply R. Qed.

    Lemma carried m : D (att K (pred n) m) -> D (att K n m).
    Proof.
      intro. destruct (andb_prop _ _ tests) as [[[_ F]%andb_prop _]%andb_prop _].
      apply (entailed_holds _ _ _ R _ _ _ F (two m m)). now intros ? [<-|[]].
    Qed.

    Lemma listens c m : D (mess K n c m) -> D (att K n c) -> D (att K n m).
    Proof.
      intros. destruct (andb_prop _ _ tests) as [[_ F]%andb_prop _].
      apply (entailed_holds _ _ _ R _ _ _ F (two c m)). now intros ? [<-|[<-|[]]].
    Qed.

    Lemma speaks c m : passive P = false -> D (att K n c) -> D (att K n m) -> D (mess K n c m).
    Proof.
      intros active ? ?. destruct (andb_prop _ _ tests) as [_ F]. rewrite active in F.
      apply (entailed_holds _ _ _ R _ _ _ F (two c m)). now intros ? [<-|[<-|[]]].
    Qed.

    Lemma invents name :
      In (sort_of (String "@" name)) (types P) -> D (att K n (abstract (attacker_name name))).
    Proof.
      destruct (andb_prop _ _ tests) as [[[[F _]%andb_prop _]%andb_prop _]%andb_prop _].
      intros H%(each_true _ _ F). destruct (invention _ _) eqn:found; [|easy].
      rewrite (forth_invented _ _ _ _ found).
      now apply (entailed_holds _ _ _ R _ _ _ H (two (attacker_name name) T0)).
    Qed.

    Lemma operates op ms m : In op (operations P) -> gives A op ms m ->
      (forall a, In a ms -> D (att K n (abstract a))) -> D (att K n (abstract m)).
    Proof.
      destruct (andb_prop _ _ tests) as [[[[_ F]%andb_prop _]%andb_prop _]%andb_prop _].
      intros H%(each_true _ _ F) result known. clear F. revert H.
      assert (H : forall qs, In qs [] -> each plain_term qs = true /\
        forall sigma, ~ matches A qs ms sigma) by easy.
      revert H. generalize (@nil (list term)).
      induction result as [patterns result later ms sigma [typed agree] | ? ? ? ? ? none _ IH];
        intros earlier missed; cbn [computes]; intros [[all_plain others]%andb_prop H]%andb_prop.
      2: { revert others. apply IH; [assumption|]. intros qs [<-|]; auto. }
      apply andb_prop in H as [is_plain H]. rewrite (replace_subst _ _ _ _ is_gentle is_plain).
      set (theta := fun x => abstract (sigma x)). apply abstract_sames in agree.
      rewrite map_map, (map_ext_in _ (subst theta)) in agree
        by (intros; now apply (replace_subst _ _ _ _ is_gentle), (each_true _ _ all_plain)).
      apply (entailed_holds _ _ _ R theta _ _ H); [intro; now apply (replace_sorted _ R)|].
      intros l [(p & <- & inside)%in_map_iff | [guard ?]%filter_In]%in_app_or.
      - clear - inside agree known L. revert ms agree known.
        induction patterns; intros [|m ms] agree; inversion_clear agree; [easy|]. intro known.
        destruct inside as [->|]; [|eapply IHpatterns; simpl in known; eauto].
        eapply from_equals, known; [|now left]. repeat constructor. now apply (same_sym _ L).
      - apply (assumed_holds _ _ _ _ R); [assumption|].
        apply (unmatched_marks _ _ _ _ _ _ _ _ guard).
        intros qs ts tau. destruct (some _ _) eqn:F; intros [= <-] [? M].
        apply some_true in F as (? & [all none]%missed & ->%all_identical).
        destruct (matches_back _ ms tau all) as [? []%none]. split; [assumption|].
        exact (sames_trans L _ _ M _ agree).
    Qed.
  End Attacker.

  Definition covered (s : step) : Prop :=
    let n := phase (mover s) in
    match act s with
    | Silent => True
    | Sends c m overheard => n <= last K ->
      D (mess K n (abstract c) (abstract m)) /\ (overheard = true -> D (att K n (abstract m)))
    | Inserts table row => forall k, n <= k <= last K -> D (row_in K k table (map abstract row))
    | Happens e ms => In e (ends K) ->
      exists w, denotes G A w (at_place (mover s)) /\ D (ended K e (map abstract ms) w)
    end.

  Lemma knows_covered past n m : (forall s, In s past -> covered s) -> n <= last K ->
    knows A P past n m -> D (att K n (abstract m)).
  Proof.
    intros all early. induction 1 as [s c m H%all F sooner | | | m m' _ IH].
    - unfold covered in H. rewrite F in H. induction sooner; [now apply H|].
      apply carried, IHsooner; lia.
    - now apply invents.
    - eapply operates; eassumption.
    - eapply from_equals, IH. repeat constructor. now apply abstract_same.
  Qed.

  Lemma stored_covered past n table row ms : (forall s, In s past -> covered s) -> n <= last K ->
    stored past n table row -> Forall2 (same A) row ms -> D (row_in K n table (map abstract ms)).
  Proof.
    intros all ? (s & H%all & F & ?) ?%abstract_sames. unfold covered in H. rewrite F in H.
    eapply from_equals, H; [assumption | lia].
  Qed.

  Lemma sent_covered s c m overheard d k : covered s -> act s = Sends c m overheard ->
    phase (mover s) <= last K -> same A c d -> same A m k ->
    D (mess K (phase (mover s)) (abstract d) (abstract k)).
  Proof.
    unfold covered. intros H F. rewrite F in H. intros [? _]%H ? ?.
    eapply from_equals; [|eassumption]. repeat constructor; now apply abstract_same.
  Qed.

  (* The process *)

  Definition planned (t : thread) : Prop :=
    exists fuel c h, describes t c /\ walk P G program C K fuel c (code t) h = true.

  (* One round of the walk. *)
  Lemma arrived t : planned t ->
    (forall c theta l, describes t c -> fits theta t c -> In l (marked G C K c (code t)) ->
      D (HornSpec.instance theta l)) ->
    exists c s, describes t c /\ well_scoped c (code t) s = true /\ emitted P G K c (code t) =
      true /\
      forall i u c', nth_error (below (code t)) i = Some (code u) ->
        next G C K c (code t) s i = Some c' -> describes u c' -> planned u.
  Proof.
    intros ([|fuel] & c & [applied s plans] & here & H) marks; [easy|]. cbn [walk] in H.
    apply andb_prop in H as [[scoped emits]%andb_prop H].
    assert (there : describes t (arrive G program C K c (code t) applied)).
    { apply (fire_describes _ _ _ _ R), (gain_describes _ _ _ _ R); eauto. }
    eexists _, s. split; [exact there|]. split; [|split; [assumption|]].
    - unfold well_scoped. rewrite (its_scope _ _ _ _ _ _ there), <- (its_scope _ _ _ _ _ _ here).
      unfold arrive. now rewrite fire_copies.
    - intros i u c' child F ?. exists fuel, c', (nth i plans (no_plan (length (copies c')))).
      split; [assumption|].
      assert (inside : forall k, In (i + k, code u) (numbered k (below (code t)))).
      { revert child. clear. generalize (below (code t)).
        induction i; intros [|? l] H k; try easy; cbn in *.
        - left. congruence.
        - right. rewrite plus_n_Sm. auto. }
      specialize (inside 0). rewrite <- plus_n_O in inside. apply (each_true _ _ H) in inside.
      cbv beta iota in inside. now rewrite F in inside.
  Qed.

  Lemma started_planned past t : (forall s, In s past -> planned (after s)) -> started P past t ->
    planned t.
  Proof.
    intro all. induction 1
      as [| |p n vs parts i part _ IH | p n vs q i _ IH | p n vs later q _ IH sooner];
      [|auto|..]; try (apply arrived in IH as (c & s & here & scoped & _ & onward); [|easy]).
    - destruct (andb_prop _ _ translated) as [_ H]. do 3 eexists. split; [|exact H].
      split; try easy.
      + exists V. split; try easy. intro. apply L.
      + intros theta []. now split.
    - eapply (onward i); [assumption | shelve |].
      apply (onward_describes _ _ _ _ R is_gentle _ _ _ _ part _ i [] [] here); easy.
      Unshelve. now destruct i as [|[]].
    - eapply (onward 0); [reflexivity .. |].
      apply andb_prop in scoped as [_ [?%String.eqb_eq ?]%andb_prop].
      eapply copy_describes; eassumption.
    - eapply (onward 0); [reflexivity | | eapply phase_describes, here]. cbn [next code].
      rewrite (its_phase _ _ _ _ _ _ here). cbn [phase]. apply Nat.leb_le in sooner.
      now rewrite sooner.
  Qed.

  Lemma definition_sound p x t : In (x, t) (definition p) ->
    sort_of x = "Msg"%string /\ exists q r, p = Match [x] [(t, V x)] q r.
  Proof.
    destruct p as [| | | | | | | | |[|y []] [|[u [|z| |]] []] q r| |]; try (intros []; fail).
    intros [[->%String.eqb_eq ?%String.eqb_eq]%andb_prop [[= -> ->]|[]]]%in_only. eauto.
  Qed.

  Lemma value_old new vs t : within (map fst vs) t = true ->
    (forall x, In x (map fst new) -> ~ In x (map fst vs)) -> value (new ++ vs) t = value vs t.
  Proof.
    intros [_ closed]%andb_prop apart. apply subst_agree.
    intros x ?%(each_true _ _ closed)%among_in.
    rewrite bind_app. now destruct (in_dec _ _ _) as [?%apart|].
  Qed.

  Section Failing.
    Variables (vs : values) (xs : list var) (tests : equations) (theta : sub).
    Hypothesis failed : fails A vs xs tests.
    Hypothesis agrees : forall x m, In (x, m) vs -> theta x = abstract m.
    Hypothesis new : forall x, In x xs -> ~ In x (map fst vs).
    Hypothesis closed : each (within (map fst vs)) (map fst tests) = true.

    Lemma no_match outer sigma : each (among (map fst vs)) outer = true ->
      each (within (xs ++ outer)) (map snd tests) = true ->
      ~ matches A (map snd tests ++ map V outer) (map (subst theta) (map fst tests ++
        map V outer)) sigma.
    Proof.
      intros old patterns M.
      assert (all : each (within (map fst vs)) (map fst tests ++ map V outer) = true).
      { apply each_all. intros t [?|(x & <- & F%(each_true _ _ old))%in_map_iff]%in_app_or;
          [now apply (each_true _ _ closed)|]. unfold within. cbn -[among]. now rewrite F. }
      rewrite (within_values _ _ is_gentle _ _ _ agrees all) in M.
      apply matches_back in M as (tau & typed & M).
      2: { apply each_all.
      now intros t [[? _]%(each_true _ _ patterns)%andb_prop | (x & <- & _)%in_map_iff]%in_app_or. }
      replace (map snd tests ++ map V outer) with (map snd (tests ++ map (fun x =>
        (V x, V x)) outer)) in M
        by now rewrite map_app, map_map.
      replace (map fst tests ++ map V outer) with (map fst (tests ++ map (fun x =>
        (V x, V x)) outer)) in M
        by now rewrite map_app, map_map.
      rewrite !map_map in M. assert (F := Forall2_each _ _ _ _ M). clear M.
      set (found := map (fun x => (x, tau x)) xs).
      assert (keys : map fst found = xs) by (unfold found; rewrite map_map; apply map_id).
      apply (failed found).
      split; [split; [assumption | now intros ? ? (x & [= <- <-] & _)%in_map_iff]|].
      intros t p inside. rewrite value_old;
        [|apply (each_true _ _ closed), (in_map fst _ _ inside) | now rewrite keys].
      apply (same_sym _ L). eapply (same_trans _ L), (F (t, p)), in_or_app; [|now left].
      apply (subst_same L).
      apply (in_map snd), (each_true _ _ patterns), andb_prop in inside as [_ H].
      intros x G'%(each_true _ _ H)%among_in%in_app_or. rewrite bind_app, keys.
      destruct (in_dec _ _ _).
      - destruct (bind_cases found x) as [(? & [= -> <-] & _)%in_map_iff | [F' _]];
          [apply (same_refl L) | now rewrite keys in F'].
      - apply (same_sym _ L), (F (V x, V x)), in_or_app. right. apply in_map_iff. exists x. tauto.
    Qed.
  End Failing.

  Section Step.
    Variables (past : list step) (s : step) (c : context) (v : var).
    Hypothesis earlier : forall s, In s past -> covered s.
    Hypotheses (inside : In s whole) (is_justified : justified A P past s).
    Hypotheses (here : describes (mover s) c) (scoped : well_scoped c (code (mover s)) v = true).
    Local Notation vs := (bound (mover s)).

    Let its_scope : scope c = map fst vs := its_scope _ _ _ _ _ _ here.
    Let its_phase : now c = phase (mover s) := its_phase _ _ _ _ _ _ here.

    Lemma step_covered : emitted P G K c (code (mover s)) = true -> covered s.
    Proof.
      destruct (some_fit _ _ _ _ _ _ here) as [theta fit].
      assert (holds := has_holds _ _ _ R _ _ (all_valid _ _ _ _ _ _ here _ fit)).
      assert (values := fun us =>
        within_values _ _ is_gentle theta vs us (fits_bound _ _ _ _ _ fit)).
      destruct (andb_prop _ _ scoped) as [_ closed]. rewrite its_scope in closed. unfold covered.
      assert (output : forall ch m overheard, each (within (map fst vs)) [ch; m] = true ->
        emitted P G K c (Output ch m Stop) = true ->
        (overheard = true -> knows A P past (phase (mover s)) (value vs ch)) ->
          phase (mover s) <= last K ->
        D (mess K (phase (mover s)) (abstract (value vs ch)) (abstract (value vs m))) /\
        (overheard = true -> D (att K (phase (mover s)) (abstract (value vs m))))).
      { intros ch m overheard [= E1 E2]%values H known early. cbn [emitted] in H.
        unfold is_heard in H.
        rewrite its_phase, (proj2 (Nat.leb_le _ _) early) in H.
        assert (D (mess K (phase (mover s)) (abstract (value vs ch)) (abstract (value vs m)))).
        { rewrite <- E1, <- E2.
          apply orb_prop in H
            as [H%holds | [[?%negb_true_iff ?%holds]%andb_prop ?%holds]%andb_prop];
            [exact H | now apply speaks]. }
        split; [assumption|]. intros ?%known. eapply listens; eauto using knows_covered. }
      revert closed.
      destruct is_justified as (_ & _ & [? ? ? ? ? [| | |e args| table row| | | |] | |]);
        try exact (fun _ _ => I); cbn [emitted];
        intro closed; try (intro; eapply output; solve [eauto]).
      - intros H F%among_in. rewrite F in H. apply some_true in H as (l & label & H%holds).
        apply (label_sound _ _ _ _ _ _ _ _ here) in label as [? spots].
        destruct (spots _ fit) as [F' _].
        exists (subst theta (spot c l [])). split.
        + exists l, []. rewrite F', app_nil_r. split; [assumption | apply (same_refl L)].
        + unfold ended in *. cbn [HornSpec.instance] in H. now rewrite map_app, values in H.
      - intros H k ?. rewrite <- values by assumption.
        apply (holds (row_in K k table row)), (each_true _ _ H), in_seq. lia.
    Qed.

    Lemma step_chosen : nth_error (below (code (mover s))) (taken s) = Some (rest s) /\
      chosen A (binders (code (mover s)) (taken s)) (binds s) /\
      unbound (scope c ++ copies c) (binders (code (mover s)) (taken s)) = true.
    Proof.
      destruct (andb_prop _ _ scoped) as [new _].
      assert (one : forall x m, of_sort A m (sort_of x) -> chosen A [x] [(x, m)]).
      { split; [reflexivity | now intros ? ? [[= <- <-]|[]]]. }
      revert new.
      destruct is_justified as (_ & _ & [? ? ? ? ? [? ? ? ? F| | | | |? ? ? ? ? []| | |] | |]);
        intro distinct; (split; [reflexivity|]); (split; [|exact distinct || reflexivity]);
        try assumption; try (split; [reflexivity | intros ? ? []]; fail); apply one; try assumption.
      rewrite <- F. apply L.
    Qed.

    Lemma step_next : next G C K c (code (mover s)) v (taken s) =
      Some (gain (gained G C K c (code (mover s)) (taken s))
        (inline (defined G c (code (mover s)) (taken s))
          (onward (taken s) (binders (code (mover s)) (taken s)) c))).
    Proof.
      generalize scoped.
      destruct is_justified as (_ & _ & [? ? ? ? ? [| | | | | |xs tests p' q' failed| |] | |]);
        try reflexivity.
      intros [distinct closed]%andb_prop.
      unfold next. destruct (definition _) as [|[x t] more] eqn:F; [reflexivity | exfalso].
      destruct (definition_sound (Match xs tests p' q') x t) as (top & ? & ? & [= -> -> _ _]);
        [rewrite F; now left|].
      apply unbound_sound in distinct as [_ distinct]. apply andb_prop in closed as [closed _].
      rewrite its_scope in *.
      apply (failed [(x, value vs t)]). split.
      - split; [reflexivity|]. intros ? ? [[= <- <-]|[]]. rewrite top. apply R.
      - intros ? ? [[= <- <-]|[]]. rewrite value_old.
        + cbn. rewrite String.eqb_refl. apply (same_refl L).
        + apply (each_true _ _ closed). now left.
        + intros y F'%distinct ?. auto using in_or_app.
    Qed.

    Variable theta : sub.
    Hypothesis fit : fits theta (mover s) c.
    Hypothesis extends : forall x m, In (x, m) (binds s ++ vs) -> theta x = abstract m.

    Lemma passed_tests xs tests : well_scoped c (Match xs tests Stop Stop) v = true ->
      passes A vs xs tests (binds s) -> forall t p, In (t, p) tests ->
        same A (subst theta t) (subst theta p).
    Proof.
      intros [[_ new]%unbound_sound [terms patterns]%andb_prop]%andb_prop [[<- _] agree] t p F.
      rewrite its_scope in *. specialize (agree _ _ F).
      assert (Ft := each_true _ _ terms _ (in_map fst _ _ F)).
      apply (in_map snd), (each_true _ _ patterns) in F.
      rewrite <- map_app in F.
      rewrite value_old in agree; [|assumption | intros y ?%new ?; auto using in_or_app].
      rewrite (within_value _ _ is_gentle _ _ p extends F),
        (within_value _ _ is_gentle _ _ t (fits_bound _ _ _ _ _ fit) Ft).
      now apply abstract_same.
    Qed.

    Lemma step_defined x t : In (x, t) (defined G c (code (mover s)) (taken s)) ->
      same A (subst theta t) (theta x).
    Proof.
      assert (made := fun x name l => forth_created G A P whole s x name l is_history inside).
      assert (tested := passed_tests). unfold creation in made.
      generalize scoped extends made tested. clear made tested.
      destruct is_justified as (_ & _ & [? ? ? ? ? [y ? name ? F| | | | |xs tests p' q' ? passed| |
        |] | |]); try (intros _ _ _ _ []; fail);
        intros closed values made tested.
      - intros (l & label & [sorted [[= -> <-]|[]]]%in_only)%in_flat_map.
        apply (label_sound _ _ _ _ _ _ _ _ here) in label as [found spots].
        rewrite (proj2 (spots _ fit) l eq_refl).
        rewrite (values x _ (or_introl eq_refl)), (made x name l);
          [apply (same_refl L) | reflexivity |].
        change (new_name name) with (App (String "#" name) []). cbv beta iota.
        now rewrite found, F, sorted.
      - intros (_ & ? & ? & [= -> -> _ _])%(definition_sound (Match xs tests p' q')).
        apply (tested _ _ closed passed _ (V x)). now left.
    Qed.

    Lemma read_holds xs l : map fst (binds s) = xs -> In l (read G C c xs) ->
      D (HornSpec.instance theta l).
    Proof.
      intros <- [(k & <- & label)%in_map_iff ?]%filter_In.
      apply (assumed_holds _ _ _ _ R); [assumption|].
      apply (label_sound _ _ _ _ _ _ _ _ here) in label as [? spots].
      destruct (spots _ fit) as [F _].
      unfold once. cbn [HornSpec.instance map]. rewrite F, subst_together, !map_map.
      rewrite (map_ext_in _ (fun e => abstract (snd e))), <- (map_map snd); [now apply mark_once|].
      intros [x m] ?. apply extends, in_or_app. now left.
    Qed.

    Lemma step_gained l : In l (gained G C K c (code (mover s)) (taken s)) ->
      D (HornSpec.instance theta l).
    Proof.
      assert (holds := has_holds _ _ _ R _ _ (all_valid _ _ _ _ _ _ here _ fit)).
      assert (old := fits_bound _ _ _ _ _ fit). assert (tested := passed_tests).
      assert (reads := read_holds).
      assert (input : forall ch x p m, binds s = [(x, m)] -> well_scoped c (Input ch x p) v =
        true ->
        (phase (mover s) <= last K ->
          D (mess K (phase (mover s)) (abstract (value vs ch)) (abstract m))) ->
        In l (gained G C K c (Input ch x p) 0) -> D (HornSpec.instance theta l)).
      { intros ch x p m F [_ closed]%andb_prop H [[early%Nat.leb_le which]%in_only|]%in_app_or;
          [|apply (reads [x]); [now rewrite F | assumption]].
        rewrite its_scope in closed. rewrite its_phase in *. specialize (H early).
        rewrite <- (within_value _ _ is_gentle _ _ _ old closed), <- (extends x) in H by (rewrite F;
          now left).
        destruct which as [<- | [?%holds [<-|[]]]%in_only]; [exact H | eapply listens; eassumption].
        }
      generalize scoped extends input tested reads. clear input tested reads.
      destruct is_justified
        as (_ & _ & [? ? ? ? ? [| | | | |xs tests ? ? ? passed|xs tests ? ? failed
        |table xs ? ? row new ? [keys _]|] | | s' ? ? ? ? ? ? ? ? ? sync]);
          try (intros _ _ _ _ _ []; fail);
        intros closed values input tested reads.
      - eapply input; [reflexivity | assumption |]. intro. apply speaks; eauto using knows_covered.
      - intros ([t p'] & <- & F)%in_map_iff.
        now apply from_given, given_equals, (tested _ _ closed passed).
      - apply andb_prop in closed as [[_ new]%unbound_sound [terms patterns]%andb_prop].
        rewrite its_scope in *. assert (none := no_match vs xs tests theta failed old
          (fun x H F => new x H (in_or_app _ _ _ (or_introl F))) terms).
        intros [[empty [<-|[]]]%in_only | [guard ?]%filter_In]%in_app_or.
        + destruct xs; [|easy]. apply from_given, given_dif. rewrite !subst_together.
          intros F%(together_apart _ R); [|now rewrite !map_length].
          apply (none (map fst vs) theta); [apply each_all; intro; apply among_in | assumption |].
          split; [apply fit|]. rewrite !map_app.
          apply Forall2_app; [now apply (sames_sym L) | apply (sames_refl L)].
        + apply (assumed_holds _ _ _ _ R); [assumption|].
          apply (unmatched_marks _ _ _ _ _ _ _ _ guard).
          intros qs ts sigma. unfold missed.
          generalize (flat_map variables_in (skipn (length tests) qs)).
          intro outer. cbv zeta. rewrite its_scope. destruct (_ && _) eqn:F; intros [= <-].
          apply andb_prop in F as [[->%all_identical ?]%andb_prop ?]. now apply none.
      - intros [[early%Nat.leb_le [<-|[]]]%in_only|]%in_app_or; [|now apply (reads xs)].
        rewrite its_phase in *. unfold row_in. cbn [HornSpec.instance]. rewrite <- keys, !map_map.
        rewrite (map_ext_in _ (fun e => abstract (snd e))), <- (map_map snd);
          [eapply stored_covered; eassumption|].
        intros [x m] ?. apply values, in_or_app. now left.
      - eapply input; [reflexivity | assumption |]. rewrite <- sync. intro.
        eapply sent_covered; eauto.
    Qed.
  End Step.

  Lemma step_marked past s c theta l : justified A P past s -> (marking K = true -> In s seen) ->
    describes (mover s) c -> fits theta (mover s) c -> In l (marked G C K c (code (mover s))) ->
    (forall e args p, code (mover s) = Event e args p ->
      each (within (map fst (bound (mover s)))) args = true) ->
    D (HornSpec.instance theta l).
  Proof.
    intros (_ & _ & H) is_seen here fit marks closed. destruct (code (mover s)); try easy.
    assert (F : act s = Happens name (map (value (bound (mover s))) arguments)).
    { inversion H as [? ? ? ? ? H'| |]. now inversion H'. }
    assert (values :=
      within_values _ _ is_gentle _ _ _ (fits_bound _ _ _ _ _ fit) (closed _ _ _ eq_refl)).
    apply in_only in marks as [?%is_seen [marks ?]%filter_In].
    apply (assumed_holds _ _ _ _ R); [assumption|].
    destruct marks as [<- | (k & <- & label)%in_map_iff]; unfold begun, identified;
      cbn [HornSpec.instance].
    - rewrite values. eapply mark_begun; eassumption.
    - apply (label_sound _ _ _ _ _ _ _ _ here) in label as [? spots].
      destruct (spots _ fit) as [_ spot].
      rewrite map_app, values. cbn [map]. rewrite spot by reflexivity.
      eapply mark_identified; eassumption.
  Qed.

  Theorem run_covered past :
    history A P past -> incl past whole -> (marking K = true -> incl past seen) ->
    forall s, In s past -> covered s /\ planned (after s).
  Proof.
    induction past as [|s past IH]; [easy|]. intros [H J] [inside part]%incl_cons_inv is_seen.
    specialize (IH H part (fun F => proj2 (incl_cons_inv (is_seen F)))).
    intros s' [<-|]; [|auto]. assert (earlier := fun s H => proj1 (IH s H)).
    assert (plan := started_planned _ _ (fun s H => proj2 (IH s H)) (proj1 J)).
    destruct (arrived _ plan) as (c & v & here & scoped & emits & onward).
    { intros c theta l ? ? ?.
      eapply step_marked; try eassumption; [intro; apply is_seen; simpl; auto|].
      destruct plan as ([|] & c' & [] & there & W); [easy|]. intros e args p F. rewrite F in W.
      apply andb_prop in W as [[[_ W]%andb_prop _]%andb_prop _].
      now rewrite <- (its_scope _ _ _ _ _ _ there). }
    split; [eapply step_covered; eassumption|].
    edestruct step_chosen as (child & chosen & new); try eassumption.
    eapply (onward (taken s) (after s) _ child); [eapply step_next; eassumption|].
    assert (back : forall theta c', copies c' = copies c -> fits theta (after s) c' ->
      fits theta (mover s) c).
    { intros theta c'. unfold after. destruct (mover s). apply fits_earlier. }
    apply (gain_describes _ _ _ _ R); [apply (inline_describes _ _ _ _ R)|].
    - unfold after. destruct (mover s). eapply (onward_describes _ _ _ _ R is_gentle); eassumption.
    - intros theta fit. eapply step_defined; try eassumption; [now eapply back, fit | apply fit].
    - intros theta fit. eapply step_gained; try eassumption; [now eapply back, fit | apply fit].
  Qed.
End Covering.
