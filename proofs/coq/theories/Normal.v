(* The model of normal forms. A symbol applied to values is an atom, unless a rule matches: then it
   is the value of the first such rule's right side. Terms with one value are equal in the theory.
   The converse needs overlaps to join, and is in Admission.v. *)

From Coq Require Import Bool NArith String List Lia.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Sorts Patterns Reify.
Import ListNotations.
Local Open Scope N_scope.

Definition update {A} (f : var -> A) (x : var) (a : A) : var -> A :=
  fun y => if String.eqb y x then a else f y.

(* All ways to give these variables values up to n. *)
Fixpoint valuations (xs : list var) (n : N) : list valuation :=
  match xs with
  | [] => [generic]
  | x :: xs => flat_map (fun rho => map (update rho x) (upto n)) (valuations xs n)
  end.

Lemma valuations_outside xs n x : forall rho,
  In rho (valuations xs n) -> In x xs \/ rho x = generic x.
Proof.
  induction xs as [|y xs IH]; cbn [valuations In]; intro rho; [intros [<-|[]]; auto|].
  intros (old & ?%IH & (v & <- & _)%in_map_iff)%in_flat_map. unfold update.
  destruct (String.eqb_spec x y); intuition auto.
Qed.

Lemma valuations_all xs n rho : (forall x, In x xs -> rho x <= n) ->
  exists rho', In rho' (valuations xs n) /\ forall x, In x xs -> rho' x = rho x.
Proof.
  induction xs as [|y xs IH]; cbn [valuations In]; intro small; [exists generic; tauto|].
  destruct IH as (old & ? & same); [auto|]. exists (update old y (rho y)). split.
  - apply in_flat_map. exists old. split; [assumption|]. apply in_map, in_upto. auto.
  - intro x. unfold update. destruct (String.eqb_spec x y); intros [|]; auto; congruence.
Qed.

Section Normal.
  Variable th : theory.
  Variable factor : string -> positive.
  Local Notation sg := (signature_of th).
  Hypothesis is_ordered : ordered sg.
  Hypothesis formed : forall rule, In rule (rules th) -> well_formed sg rule = true.
  Hypothesis descending : forall rule, In rule (rules th) -> descends sg factor rule = true.

  (* The value of a term if no rule is used. *)
  Local Notation inert := (ev (atom sg)).

  Lemma left_side l r : In (l, r) (rules th) -> sumless l = true /\ exists f ls, l = App f ls.
  Proof. intros H%formed. destruct l; try easy. cbn [well_formed] in H. passed. eauto. Qed.

  (* Matching *)

  Lemma variable_le rho x t : sumless t = true -> In x (vars t) -> rho x <= inert rho t.
  Proof.
    induction t as [| |f args IH|] using term_induction; try easy; [now intros _ [->|[]]|].
    cbn [sumless vars ev]. rewrite forallb_forall. rewrite Forall_forall in IH.
    intros each (a & inside & ?)%in_flat_map. transitivity (inert rho a); [auto|].
    etransitivity; [|apply N.lt_le_incl, N.pow_gt_lin_r; lia].
    apply N.lt_le_incl, code_grows. right.
    now apply (orders_in sg f _ _ _ (order_orders sg f _)), in_map.
  Qed.

  (* A search that nobody runs: it only shows that matching is decidable. *)
  Definition redex (v : N) : option (term * term * valuation) :=
    find (fun '(l, _, rho) =>
        (inert rho l =? v) && forallb (fun x => fitsb th (rho x) (sort_of x)) (vars l))
      (flat_map (fun rule => map (pair rule) (valuations (vars (fst rule)) v)) (rules th)).

  Lemma redex_some v l r rho : redex v = Some (l, r, rho) ->
    In (l, r) (rules th) /\ inert rho l = v /\ sorted sg rho /\
    forall x, In x (vars l) \/ rho x = generic x.
  Proof.
    intros [(rule & ? & (? & [= -> ->] & listed)%in_map_iff)%in_flat_map
      [?%N.eqb_eq typed]%andb_prop]%find_some.
    assert (outside := fun x => valuations_outside _ _ x _ listed). repeat split; auto.
    intro x. rewrite forallb_forall in typed. destruct (outside x) as [| ->].
    - now apply fitsb_fits, typed.
    - now apply generic_sorted.
  Qed.

  Lemma redex_none l r rho : In (l, r) (rules th) -> sorted sg rho -> redex (inert rho l) <> None.
  Proof.
    intros rule typed none. destruct (valuations_all (vars l) (inert rho l) rho) as (mu & ? & same).
    { intro x. eapply variable_le, left_side, rule. }
    apply (fun H => find_none _ _ H (l, r, mu)) in none.
    - cbv beta iota in none. rewrite (ev_agree _ _ _ _ same), N.eqb_refl in none.
      apply not_true_iff_false in none.
      apply none, forallb_forall. intros x ->%same. now apply fitsb_fits, typed.
    - apply in_flat_map. exists (l, r). auto using in_map.
  Qed.

  (* Values in normal form *)

  Inductive normal : N -> Prop :=
  | normal_var x : normal (var_place x)
  | normal_app f vs : (forall v, In v vs -> forall k, N.testbit v k = true -> normal k) ->
      redex (atom sg f vs) = None -> normal (place sg f vs).

  Definition good (v : N) : Prop := forall k, N.testbit v k = true -> normal k.

  Definition fine (rho : valuation) : Prop := sorted sg rho /\ forall x, good (rho x).

  Lemma good_zero : good 0.
  Proof. intro. now rewrite N.bits_0. Qed.

  Lemma good_sum u v : good u -> good v -> good (N.lxor u v).
  Proof. intros ? ? k [|]%bit_of_sum; auto. Qed.

  Lemma generic_fine : fine generic.
  Proof. split; [now apply generic_sorted|]. intros x k <-%bit_of_power. constructor. Qed.

  Lemma good_atom f vs :
    good (atom sg f vs) <-> (forall v, In v vs -> good v) /\ redex (atom sg f vs) = None.
  Proof.
    split; [|intros [] k <-%bit_of_power; now constructor].
    intro H. specialize (H _ (N.pow2_bits_true _)). remember (place sg f vs) as k eqn:E.
    destruct H as [x|g us each none].
    - apply (f_equal fields) in E. unfold var_place, place, app_place, fields in E.
      now rewrite !unpack_code in E.
    - split; [|unfold atom; now rewrite <- E]. apply place_inj in E as [-> way].
      intros v ?%(orders_in _ _ _ _ _ way). now refine (each v _).
  Qed.

  Lemma good_variable rho x t :
    sumless t = true -> good (inert rho t) -> In x (vars t) -> good (rho x).
  Proof.
    induction t as [| |f args IH|] using term_induction; try easy; [now intros _ ? [->|[]]|].
    cbn [sumless vars ev]. rewrite forallb_forall. rewrite Forall_forall in IH.
    intros each [inner _]%good_atom (a & ? & ?)%in_flat_map. apply (IH a); auto using in_map.
  Qed.

  Lemma redex_fine f vs l r rho : (forall v, In v vs -> good v) ->
    redex (atom sg f vs) = Some (l, r, rho) -> fine rho.
  Proof.
    intros each (rule & E & ? & outside)%redex_some. split; [assumption|]. intro x.
    destruct (outside x) as [inside | ->]; [|apply generic_fine].
    destruct (left_side _ _ rule) as (flat & g & ls & ->). cbn [sumless vars ev] in *.
    rewrite forallb_forall in flat. apply in_flat_map in inside as (a & ? & ?).
    apply power_inj, place_inj in E as [-> way]. apply (good_variable rho x a); auto.
    now apply each, (orders_in _ _ _ _ _ way), in_map.
  Qed.

  Lemma good_value app v :
    (forall f vs, redex (atom sg f vs) = None -> app f (order sg f vs) = atom sg f vs) ->
    good v -> ev app generic (reify v) = v.
  Proof.
    intros irreducible H. apply ev_reify. intros k N%H. clear H.
    induction N as [x|f vs _ IH none]; [now rewrite spelt_var|].
    unfold place at 1. rewrite spelt_app. cbn [ev]. rewrite map_map, (map_ext_in _ id), map_id;
      [now apply irreducible|].
    intros u ?%(orders_in _ _ _ _ _ (order_orders sg f vs)). now apply ev_reify, IH.
  Qed.

  (* Weights of values *)

  Definition weight (v : N) : N := weigh factor (fun _ => 0) (reify v).

  Local Notation load rho := (weigh factor (fun x => weight (rho x))).

  Lemma weight_le v n :
    weight v <= n <-> forall k, In k (ones v) -> weigh factor (fun _ => 0) (spelt k) <= n.
  Proof.
    unfold weight, reify. rewrite <- Forall_forall.
    transitivity (weigh factor (fun _ => 0) (sum_of (map spelt (ones v))) <= n).
    { destruct (ones v) as [|? []]; try reflexivity. cbn [map joined sum_of fold_right weigh].
      lia. }
    induction (ones v); cbn [map sum_of fold_right weigh]; [split; [constructor | lia]|].
    now rewrite Forall_cons_iff, <- IHl, N.max_lub_iff.
  Qed.

  Lemma weight_sum u v : weight (N.lxor u v) <= N.max (weight u) (weight v).
  Proof.
    apply weight_le. intros k [H|H]%in_ones%bit_of_sum; apply in_ones in H; revert k H;
      apply weight_le; lia.
  Qed.

  Lemma weight_atom f vs : weight (atom sg f vs) = heavy factor f (map weight vs).
  Proof.
    unfold weight at 1, atom, place. rewrite reify_power, spelt_app. cbn [weigh]. rewrite map_map.
    apply (heavy_symmetric sg). rewrite orders_map. apply (in_map (map weight)), order_orders.
  Qed.

  Lemma weight_inert rho t : sumless t = true -> weight (inert rho t) = load rho t.
  Proof.
    induction t as [| |f args IH|] using term_induction; try easy. cbn [sumless ev].
    rewrite forallb_forall, weight_atom, map_map. rewrite Forall_forall in IH. intro.
    cbn [weigh]. f_equal. apply map_ext_in. auto.
  Qed.

  Definition light (app : meaning) : Prop :=
    forall f vs, weight (app f vs) <= weight (atom sg f vs).

  Lemma weight_ev app rho t : light app -> weight (ev app rho t) <= load rho t.
  Proof.
    intro H. induction t using term_induction; cbn [ev weigh]; try reflexivity.
    - rewrite (H f), weight_atom, map_map. now apply heavy_le.
    - rewrite weight_sum. lia.
  Qed.

  Lemma weight_root app rho f args :
    light app -> weight (atom sg f (map (ev app rho) args)) <= load rho (App f args).
  Proof.
    intro. rewrite weight_atom, map_map. cbn [weigh]. apply heavy_le, Forall_forall.
    auto using weight_ev.
  Qed.

  Lemma rule_lighter omega l r :
    In (l, r) (rules th) -> weigh factor omega r < weigh factor omega l.
  Proof. intro. apply (rule_lowers sg); auto. Qed.

  Lemma redex_lighter v l r rho : redex v = Some (l, r, rho) -> load rho r < weight v.
  Proof.
    intros (rule & <- & _)%redex_some. rewrite weight_inert by eapply left_side, rule.
    now apply rule_lighter.
  Qed.

  (* The model *)

  Fixpoint rewritten (fuel : nat) : meaning := fun f vs =>
    match fuel, redex (atom sg f vs) with
    | S fuel, Some (_, r, rho) => ev (rewritten fuel) rho r
    | _, _ => atom sg f vs
    end.

  Definition reduced : meaning := fun f vs => rewritten (S (N.to_nat (weight (atom sg f vs)))) f vs.

  Lemma rewritten_light n : light (rewritten n).
  Proof.
    induction n; intros f vs; cbn [rewritten]; [reflexivity|].
    destruct (redex _) as [[[l r] rho]|] eqn:E; [|reflexivity].
    apply redex_lighter in E. generalize (weight_ev _ rho r IHn). lia.
  Qed.

  Lemma reduced_light : light reduced.
  Proof. intros f vs. apply rewritten_light. Qed.

  Lemma reduced_fits f vs : fits sg (reduced f vs) (sort_of f).
  Proof.
    assert (plain : forall f vs, fits sg (atom sg f vs) (sort_of f)).
    { intros. apply fits_power; [assumption|]. rewrite sort_at_place. now apply below_refl. }
    unfold reduced. generalize (S (N.to_nat (weight (atom sg f vs)))). intro n. revert f vs.
    induction n; intros f vs; cbn [rewritten]; [apply plain|].
    destruct (redex _) as [[[l r] rho]|] eqn:E; [|apply plain].
    apply redex_some in E as (rule%formed & E & typed & _). destruct l; try easy.
    apply power_inj, place_inj in E as [-> _]. apply andb_prop in rule as [_ ?].
    eapply typed_fits; eassumption.
  Qed.

  Lemma ev_below app app' n rho t : light app ->
    (forall f vs, weight (atom sg f vs) < n -> app f vs = app' f vs) ->
    load rho t < n -> ev app rho t = ev app' rho t.
  Proof.
    intros H same. induction t as [| |f args IH|s t IHs IHt] using term_induction; try easy; intro.
    - cbn [ev]. rewrite same by (generalize (weight_root app rho f args H); lia). f_equal.
      rewrite Forall_forall in IH. apply map_ext_in. intros a inside. apply IH; [assumption|].
      etransitivity; [apply weigh_argument, inside | eassumption].
    - cbn [ev weigh] in *. rewrite IHs, IHt by lia. reflexivity.
  Qed.

  Lemma rewritten_stable n : forall m f vs, weight (atom sg f vs) < N.of_nat (Nat.min n m) ->
    rewritten n f vs = rewritten m f vs.
  Proof.
    induction n; intros [|m] f vs ?; try lia. cbn [rewritten].
    destruct (redex _) as [[[l r] rho]|] eqn:E; [|reflexivity]. apply redex_lighter in E.
    apply (ev_below _ _ (N.of_nat (Nat.min n m))); [apply rewritten_light | apply IHn | lia].
  Qed.

  Local Notation val := (ev reduced).

  Lemma reduced_step f vs : reduced f vs =
    match redex (atom sg f vs) with Some (_, r, rho) => val rho r | None => atom sg f vs end.
  Proof.
    unfold reduced at 1. cbn [rewritten].
    destruct (redex _) as [[[l r] rho]|] eqn:E; [|reflexivity].
    apply redex_lighter in E. eapply ev_below, E; [apply rewritten_light|].
    intros. apply rewritten_stable. lia.
  Qed.

  Lemma reduced_symmetric : symmetric sg reduced.
  Proof. intros f us vs E%place_orders. rewrite !reduced_step. unfold atom. now rewrite E. Qed.

  Lemma val_reify v : good v -> val generic (reify v) = v.
  Proof.
    apply good_value. intros f vs none.
    now rewrite (reduced_symmetric _ _ _ (order_orders sg f vs)), reduced_step, none.
  Qed.

  Lemma val_inert rho t : sumless t = true -> good (inert rho t) -> val rho t = inert rho t.
  Proof.
    induction t as [| |f args IH|] using term_induction; try easy. cbn [sumless ev].
    rewrite forallb_forall. rewrite Forall_forall in IH. intros ? [inner none]%good_atom.
    rewrite (map_ext_in _ (inert rho)), reduced_step, none; auto using in_map.
  Qed.

  (* Each term equals the term of its value *)

  Local Notation "s =~ t" := (equal th s t) (at level 70).

  Lemma equal_refl t : t =~ t.
  Proof. apply by_xor, eqv_ref. Qed.

  Lemma equal_map {A} f (g h : A -> term) l :
    (forall a, In a l -> g a =~ h a) -> App f (map g l) =~ App f (map h l).
  Proof.
    change (map g l) with ([] ++ map g l). change (map h l) with ([] ++ map h l).
    generalize (@nil term). induction l as [|a l IH]; intros done H; [apply equal_refl|].
    eapply equal_trans; [apply equal_app, H; now left|]. specialize (IH (done ++ [h a])).
    rewrite <- !app_assoc in IH. apply IH. simpl in H. auto.
  Qed.

  Lemma reify_atom f vs : App f (map reify vs) =~ reify (atom sg f vs).
  Proof.
    unfold atom, place. rewrite reify_power, spelt_app.
    destruct (proj1 (in_orders _ _ _ _) (order_orders sg f vs)) as [-> | (? & a & b & -> & ->)].
    - apply equal_refl.
    - now apply by_commuting, mem_in.
  Qed.

  Definition spelling (rho : valuation) : sub := fun x => reify (rho x).

  Lemma reify_inert rho t : sumless t = true -> subst (spelling rho) t =~ reify (inert rho t).
  Proof.
    induction t as [| |f args IH|] using term_induction; try (intro; apply equal_refl); [|easy].
    cbn [sumless subst ev]. rewrite forallb_forall. rewrite Forall_forall in IH. intro.
    eapply equal_trans, reify_atom. rewrite map_map. apply equal_map. auto.
  Qed.

  Lemma val_normal rho t : (forall x, good (rho x)) ->
    good (val rho t) /\ subst (spelling rho) t =~ reify (val rho t).
  Proof.
    remember (load rho t) as n eqn:E. revert rho t E.
    induction n as [n outer] using (well_founded_induction N.lt_wf_0).
    intros rho t E%eq_sym%N.eq_le_incl each. revert E.
    induction t as [|x|f args IH|s t IHs IHt] using term_induction; intro bound; cbn [ev subst].
    - split; [apply good_zero | apply equal_refl].
    - split; [apply each | apply equal_refl].
    - rewrite Forall_forall in IH.
      assert (inner := fun a H => IH a H (N.le_trans _ _ _
        (N.lt_le_incl _ _ (weigh_argument _ _ f _ _ H)) bound)).
      assert (root := weight_root _ rho f args reduced_light). set (vs := map (val rho) args) in *.
      assert (values : forall v, In v vs -> good v)
        by (intros v (a & <- & ?)%in_map_iff; now apply inner).
      assert (step : App f (map (subst (spelling rho)) args) =~ reify (atom sg f vs)).
      { eapply equal_trans, reify_atom. unfold vs. rewrite map_map. apply equal_map, inner. }
      rewrite reduced_step. destruct (redex _) as [[[l r] mu]|] eqn:E; [|now rewrite good_atom].
      destruct (outer (load mu r)) with (rho := mu) (t := r) as [? rest];
        [apply redex_lighter in E; lia | reflexivity | eapply redex_fine; eassumption |].
      apply redex_some in E as (rule & E & typed & _). split; [assumption|]. rewrite <- E in step.
      eapply equal_trans; [exact step|]. eapply equal_trans, rest.
      eapply equal_trans; [eapply equal_sym, reify_inert, left_side, rule|].
      apply by_rule; [assumption|]. intro. now apply reify_has_sort, typed.
    - apply N.max_lub_iff in bound as [[]%IHs []%IHt]. split; [now apply good_sum|].
      eapply equal_trans; [apply equal_plus; eassumption|]. apply by_xor, eval_complete.
      change eval with (ev (fun f vs => 2 ^ app_place f vs)). cbn [ev].
      rewrite !good_value; auto using good_sum.
  Qed.

  Theorem one_value_equal s t : val generic s = val generic t -> s =~ t.
  Proof.
    assert (H : forall u, u =~ reify (val generic u)).
    { intro u. eapply equal_trans, val_normal, generic_fine.
      induction u as [|x|f args IH|] using term_induction; cbn [subst].
      - apply equal_refl.
      - unfold spelling, generic. rewrite reify_power, spelt_var. apply equal_refl.
      - rewrite <- (map_id args) at 1. now apply equal_map, Forall_forall.
      - now apply equal_plus. }
    intro E. eapply equal_trans; [apply H|]. rewrite E. apply equal_sym, H.
  Qed.

  Lemma under_fine rho mu : fine rho -> (forall x, has_sort th (mu x) (sort_of x)) ->
    fine (under reduced rho mu).
  Proof.
    intros [] ?. split; intro x; [|now apply val_normal].
    apply has_sort_fits; auto using reduced_fits.
  Qed.
End Normal.
