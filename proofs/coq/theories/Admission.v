(* In a theory that passes the test, each term has one normal form: equal terms have one value. *)

From Coq Require Import Ascii Bool PeanoNat NArith String List Lia.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Sorts Patterns Reify.
From Xorcert Require Import Normal.
From Xorcert Require Import Overlaps.
Import ListNotations.
Local Open Scope N_scope.

Lemma examined {th factor} : examine th factor = Admissible ->
  let sg := signature_of th in
  ordered sg /\
  (forall rule, In rule (rules th) -> well_formed sg rule = true) /\
  (forall rule, In rule (rules th) -> descends sg factor rule = true) /\
  exists fuel, forall rule other, In rule (rules th) -> In other (rules th) ->
    overlaps_join sg (rules th) fuel rule other = true.
Proof.
  unfold examine. generalize (N.to_nat 4000). intros fuel H. cbv zeta in *.
  destruct (is_chain _) eqn:order; [apply signature_ordered in order | discriminate].
  destruct (forallb (well_formed _) _) eqn:formed; [|discriminate].
  destruct (forallb (descends _ _) _) eqn:descending; [|discriminate].
  destruct (forallb (fun _ => forallb _ _) _) eqn:joined in H; [|discriminate].
  rewrite forallb_forall in formed, descending, joined. do 3 (split; [assumption|]).
  exists fuel. intros rule other inside%joined. revert other. now apply forallb_forall.
Qed.

Section Confluence.
  Variables (th : theory) (factor : string -> positive).
  Hypothesis admitted : examine th factor = Admissible.
  Local Notation sg := (signature_of th).

  Lemma admitted_ordered : ordered sg.
  Proof. apply (examined admitted). Qed.

  Lemma admitted_formed rule : In rule (rules th) -> well_formed sg rule = true.
  Proof. apply (examined admitted). Qed.

  Lemma admitted_descending rule : In rule (rules th) -> descends sg factor rule = true.
  Proof. apply (examined admitted). Qed.

  Let is_ordered := admitted_ordered.
  Let formed := admitted_formed.
  Let descending := admitted_descending.
  Local Notation inert := (ev (atom sg)).
  Local Notation val := (ev (reduced th factor)).
  Local Notation load rho := (weigh factor (fun x => weight factor (rho x))).
  Local Notation fine := (fine th).

  Let commuting := reduced_symmetric th factor is_ordered formed descending.

  Section Step.
    (* The rules hold of all that weighs less than n. *)
    Variable n : N.
    Hypothesis lighter : forall l r rho, In (l, r) (rules th) -> fine rho -> load rho l < n ->
      val rho l = val rho r.
    Variable rho : valuation.
    Hypothesis is_fine : fine rho.

    Definition becomes (s t : term) : Prop := val rho t = val rho s /\ load rho t <= load rho s.

    Definition describes (env : var -> sort) : Prop := forall x, fits sg (rho x) (env x).

    Lemma becomes_refl t : becomes t t.
    Proof. now split. Qed.

    Lemma becomes_trans s t u : becomes s t -> becomes t u -> becomes s u.
    Proof. intros [] []. split; [congruence | lia]. Qed.

    Lemma flip_sound a l : becomes (a +' sum_of l) (sum_of (flip sg a l)).
    Proof.
      induction l as [|b l [E ?]]; [apply becomes_refl|]. cbn [flip]. unfold becomes in *.
      destruct (alike sg a b) eqn:same; cbn [sum_of fold_right ev weigh] in *; fold sum_of in *;
        (split; [|lia]).
      - rewrite (alike_value _ _ _ _ _ commuting same). bitwise.
      - rewrite E. bitwise.
    Qed.

    Lemma collect_sound t : becomes t (collect sg t).
    Proof.
      assert (H : forall l, becomes (t +' sum_of l) (sum_of (fold_right (flip sg) l (atoms t)))).
      { induction t as [| |f args|]; intro l; try apply flip_sound; cbn [atoms];
          rewrite ?fold_right_app.
        - split; [reflexivity | apply N.le_max_r].
        - eapply becomes_trans, IHt1. destruct (IHt2 l) as [E ?]. unfold becomes in *.
          cbn [ev weigh] in *. rewrite E. split; [bitwise | lia]. }
      destruct (H []) as [E F]. revert E F. unfold collect, becomes.
      destruct (fold_right _ _ _) as [|? []]; cbn [joined sum_of fold_right ev weigh];
        now rewrite ?N.lxor_0_r, ?N.max_0_r.
    Qed.

    Lemma rewrite_root_sound env t l r b : describes env -> load rho t < n ->
      rewrite_root sg (rules th) env t = Some (l, r, b) -> becomes t (subst (bind b) r).
    Proof.
      intros typing bound
        [(? & rule & (? & [= -> ->] & _)%in_map_iff)%in_flat_map [same typed]%andb_prop]%find_some.
      unfold becomes in *. rewrite <- (alike_value _ _ _ _ _ commuting same).
      rewrite <- (alike_weight _ _ _ _ _ same) in *. rewrite !ev_under.
      erewrite !weigh_subst in * by reflexivity.
      split; [|now apply N.lt_le_incl, (rule_lighter th)]. symmetry.
      apply lighter; [assumption | |].
      - split; intro x; [|now apply val_normal, is_fine]. unfold under.
        clear - typed typing is_fine is_ordered formed descending.
        induction b as [|[y u] b IH]; cbn [bind forallb fst snd] in *; [apply is_fine|].
        apply andb_prop in typed as []. destruct (String.eqb_spec x y) as [->|]; [|auto].
        eapply typed_fits; try eassumption. now apply reduced_fits.
      - eapply N.le_lt_trans, bound. apply weigh_le. intro x.
        apply (weight_ev th). now apply reduced_light.
    Qed.

    Lemma normalise_sound env fuel : describes env ->
      forall t, load rho t < n -> becomes t (normalise sg (rules th) fuel env t).
    Proof.
      intro typing. induction fuel as [|fuel IH]; intros [| |f args|s t] bound;
        try apply becomes_refl; cbn [normalise].
      - assert (inner : forall a, In a args -> becomes a (normalise sg (rules th) fuel env a)).
        { intros a inside. apply IH. etransitivity; [apply weigh_argument, inside | apply bound]. }
        set (u := App f (map _ args)). assert (first : becomes (App f args) u).
        { unfold becomes. cbn [u ev weigh]. rewrite !map_map. split.
          - f_equal. apply map_ext_in, inner.
          - apply heavy_le, Forall_forall, inner. }
        destruct (rewrite_root _ _ _ _) as [[[l r] b]|] eqn:E; [|assumption].
        apply rewrite_root_sound in E; [|assumption | destruct first; lia].
        apply (becomes_trans _ _ _ first) in E. eapply becomes_trans, IH; [assumption|].
        destruct E. lia.
      - eapply becomes_trans, collect_sound. apply N.max_lub_lt_iff in bound as [[]%IH []%IH].
        split; [cbn [ev]; congruence | now apply N.max_le_compat].
    Qed.

    Lemma narrow_sound env t s : describes env -> sumless t = true -> fits sg (inert rho t) s ->
      exists env', In env' (narrow sg env t s) /\ describes env'.
    Proof.
      intros typing flat H. destruct t as [|y|f args|]; [| | |easy]; cbn [narrow ev] in *.
      - apply fits_zero in H; [|assumption]. rewrite H. exists env. simpl. auto.
      - destruct (fits_meet _ is_ordered _ _ _ (typing y) H) as (m & ? & ?).
        exists (update env y m). split; [now apply in_map|]. intro x. unfold update.
        now destruct (String.eqb_spec x y) as [->|].
      - apply fits_power in H; [|assumption]. rewrite sort_at_place in H. rewrite H.
        exists env. simpl. auto.
    Qed.

    Definition settles (go : (var -> sort) -> equations -> term -> bool) : Prop :=
      forall env eqs t, go env eqs t = true -> describes env ->
      Forall (fun e => inert rho (fst e) = inert rho (snd e)) eqs -> load rho t < n ->
        val rho t = 0.

    Lemma solve_for_sound go x u : settles go -> inert rho u = rho x ->
      settles (fun env => solve_for sg go env x u).
    Proof.
      intros rest bound env eqs t. unfold solve_for. destruct (sumless u) eqn:flat; [|discriminate].
      assert (weighs := weight_inert th factor rho u flat). rewrite bound in weighs. cbn [negb].
      destruct (mem x (vars u)) eqn:occurs.
      { destruct u as [| |f args|]; [easy | apply rest | | easy].
        apply mem_in, in_flat_map in occurs as (a & inside & small).
        apply (weigh_variable factor (fun y => weight factor (rho y))) in small.
        apply (weigh_argument factor (fun y => weight factor (rho y)) f) in inside.
        lia. }
      rewrite forallb_forall. intros each typing solved light.
      destruct (narrow_sound env u (env x)) as (env' & H%each & ?);
        [easy | easy | now rewrite bound |].
      assert (kept : forall app, ev app rho u = rho x ->
        forall s, ev app rho (subst (update V x u) s) = ev app rho s).
      { intros app E s. apply ev_subst. intro y. unfold update.
        now destruct (String.eqb_spec y x) as [->|]. }
      rewrite <- kept by (rewrite val_inert; rewrite ?bound; auto; apply is_fine).
      apply (rest _ _ _ H); [assumption | |].
      - rewrite Forall_map. eapply Forall_impl, solved. cbn [fst snd]. intro. now rewrite !kept.
      - erewrite weigh_subst; [exact light|]. intro y. unfold update.
        now destruct (String.eqb_spec y x) as [->|].
    Qed.

    Lemma joins_sound fuel : settles (joins sg (rules th) fuel).
    Proof.
      induction fuel as [|fuel IH]; [easy|]. intros env [|[s u] eqs] t H typing solved light.
      { cbn [joins] in H. destruct (collect_sound t) as [<- ?].
        destruct (normalise_sound env fuel typing (collect sg t)) as [<- _]; [lia|].
        now destruct (normalise _ _ _ _ _). }
      apply Forall_cons_iff in solved as [E solved]. cbn [fst snd] in E.
      destruct s as [|x|f ss|], u as [|y|g us|]; cbn [joins] in H; try discriminate H;
        try (eapply solve_for_sound in H; now eauto).
      - eauto.
      - now apply eq_sym, N.pow_nonzero in E.
      - now apply N.pow_nonzero in E.
      - apply power_inj, place_inj in E as [<- way]. rewrite orders_map in way.
        apply in_map_iff in way as (ts & same & way). assert (long := f_equal (@length N) same).
        rewrite !map_length, (orders_length _ _ _ _ way) in long.
        rewrite String.eqb_refl, long, Nat.eqb_refl in H. cbn [andb] in H.
        rewrite forallb_forall in H. apply (IH _ _ _ (H _ way)); try assumption.
        apply Forall_app. split; [|assumption]. clear - same. revert ts same.
        induction ss; intros [] [=]; constructor; auto.
    Qed.
  End Step.

  Lemma both_fine rho rho' : fine rho -> fine rho' -> fine (both rho rho').
  Proof.
    intros [A B] [C D]. destruct (generic_fine th is_ordered) as [E F].
    split; intros [|[b0 b1 b2 b3 b4 b5 b6 b7] x]; cbn [both]; auto;
      repeat (match goal with |- context [if ?b then _ else _] => destruct b end; auto);
      [apply (A x) | apply (C x)].
  Qed.

  Lemma ev_mark app rho c t : ev app rho (mark c t) = ev app (fun x => rho (String c x)) t.
  Proof. now apply ev_subst. Qed.

  Lemma load_mark rho c t : load rho (mark c t) = load (fun x => rho (String c x)) t.
  Proof. now apply weigh_subst. Qed.

  Lemma spot_sound rho rho' u p t : forall put, In (p, put) (spots t) ->
    val (both rho rho') u = val rho p -> load (both rho rho') u < load rho p ->
    val (both rho rho') (put u) = val rho t /\ load (both rho rho') (put u) < load rho t.
  Proof.
    induction t as [| |f args IH|] using term_induction; try easy. rewrite Forall_forall in IH.
    intros put [[= <- <-] | (before & a & after & inner & -> & spot & ->)]%in_spots; [easy|].
    intros same less. destruct (IH a (in_elt _ _ _) _ spot same less) as [E F]. split.
    - cbn [ev]. rewrite !map_app. cbn [map].
      now rewrite !map_map, E, !(map_ext _ _ (ev_mark _ _ _)).
    - cbn [weigh]. rewrite !map_app. cbn [map].
      rewrite !map_map, !(map_ext _ _ (load_mark _ _)). apply N.mul_lt_mono_pos_l; [easy|].
      apply N.add_lt_mono_l. clear - F.
      induction before; cbn [map app add_up fold_right];
        [now apply N.add_lt_mono_r | now apply N.add_lt_mono_l].
  Qed.

  (* In a left side no rule applies anywhere, or there is an innermost place where one does. *)
  Lemma innermost rho t : fine rho -> sumless t = true ->
    good th (inert rho t) \/
    exists p put l r rho', In (p, put) (spots t) /\ In (l, r) (rules th) /\ fine rho' /\
      inert rho p = inert rho' l /\ val rho p = val rho' r /\ load rho' r < load rho p.
  Proof.
    intro is_fine. induction t as [| |f args IH|] using term_induction; intro flat;
      [left; apply good_zero | left; apply is_fine | | easy].
    assert (each := flat). cbn [sumless] in each. rewrite forallb_forall in each.
    destruct (all_or_some _ _ _ _ IH each) as [inner | (a & inside & found)].
    - assert (values : forall v, In v (map (inert rho) args) -> good th v).
      { intros v (a & <- & ?)%in_map_iff. auto. }
      destruct (redex th (inert rho (App f args))) as [[[l r] rho']|] eqn:E;
        [right | left; now apply good_atom].
      exists (App f args), (fun u => u), l, r, rho'.
      destruct (redex_some _ is_ordered _ _ _ _ E) as (? & ? & _).
      split; [now left|]. split; [assumption|]. split; [eapply redex_fine; eassumption|].
      split; [easy|]. split.
      + cbn [ev] in *. rewrite (map_ext_in _ (inert rho)), reduced_step, E; auto using val_inert.
      + rewrite <- (weight_inert th _ rho) by assumption. eapply redex_lighter; eassumption.
    - right. destruct found as (p & put & l & r & rho' & ? & ?).
      apply in_split in inside as (before & after & ->).
      exists p, (fun u => App f (map (mark "1") before ++ put u :: map (mark "1") after)), l, r,
        rho'.
      split; [|assumption]. apply in_spots. right. now exists before, a, after, put.
  Qed.

  Lemma rules_hold l r rho : In (l, r) (rules th) -> fine rho -> val rho l = val rho r.
  Proof.
    destruct (examined admitted) as (_ & _ & _ & fuel & joinable).
    remember (load rho l) as n eqn:E. revert l r rho E.
    induction n as [n IH] using (well_founded_induction N.lt_wf_0). intros l r rho -> rule is_fine.
    destruct (left_side _ formed _ _ rule) as (flat & f & ls & form).
    destruct (innermost rho l is_fine flat)
      as [calm | (p & put & l' & r' & rho' & spot & other & ? & meet & same & less)].
    { destruct (redex_none _ is_ordered formed _ _ _ rule (proj1 is_fine)). subst l.
      now apply good_atom in calm. }
    assert (test := joinable _ _ rule other). unfold overlaps_join in test.
    rewrite forallb_forall in test. apply test in spot as joined. cbn [fst snd] in joined.
    destruct (spot_sound rho rho' (mark "2" r') _ _ _ spot) as [<- ?];
      [now rewrite ev_mark | now rewrite load_mark |].
    symmetry. apply N.lxor_eq.
    change (val rho r) with (val (fun x => both rho rho' (String "1" x)) r).
    rewrite <- ev_mark. refine (joins_sound (load rho l) _ (both rho rho') _ _ _ _ _ joined _ _ _).
    - intros. now eapply IH; eauto.
    - now apply both_fine.
    - now apply both_fine.
    - repeat constructor. cbn [fst snd]. now rewrite !ev_mark.
    - apply N.max_lub_lt; [|assumption]. change (load (both rho rho') (mark "1" r) < load rho l).
      rewrite load_mark. now apply (rule_lighter th).
  Qed.

  Theorem equal_one_value s t rho : equal th s t -> fine rho -> val rho s = val rho t.
  Proof.
    intros H is_fine. induction H; cbn [ev]; try congruence.
    - now apply ev_sound.
    - apply commuting, in_orders. right. split; [now apply mem_in | cbn [map]; eauto].
    - rewrite !ev_under. apply rules_hold; [assumption | now apply under_fine].
    - rewrite !map_app. cbn [map]. congruence.
  Qed.
End Confluence.
