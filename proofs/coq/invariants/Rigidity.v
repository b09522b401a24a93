(* Irreducible applications, and the tests that a rigid atom is no summand of another. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Patterns Language Forms.
Import ListNotations.
Local Open Scope N_scope.

Section Rigidity.
  Context {L : language}.

  (* `stuck` lists applications that no rule rewrites. *)
  Definition rigid (stuck : list form) (a : form) : bool :=
    match a with
    | Var x => is_lone (about x)
    | Ap f _ => if is_defined (about f) then member a stuck else true
    end.

  Definition all_stuck (stuck : list form) (t : expr) : bool :=
    every (fun a => member a stuck) (flat_map defined t).

  (* The two atoms may be under different values of the variables, each with its own list. *)
  Section Apart.
    Variables left right : list form.

    Fixpoint clash (a b : form) : bool :=
      match a, b with
      | Ap f ss, Ap g ts =>
        (if Pos.eqb f g
         then negb (Nat.eqb (length ss) (length ts)) |||
           (match ss with [_; _] => negb (is_commutative (about f)) | _ => true end &&&
            any2 (fun s t => match s, t with [a], [b] => clash a b | _, _ => false end) ss ts)
         else negb (String.eqb (name f) (name g)))
        &&& rigid left a &&& rigid right b
      | _, _ => false
      end.

    Definition clashes (s t : expr) : bool :=
      match s, t with [a], [b] => clash a b | _, _ => false end.

    Definition misses (a b : form) : bool :=
      match a, b with
      | Ap _ _, Ap _ _ => clash a b
      | Var x, Ap g _ => negb (below sg (sort g) (sort x)) &&& rigid right b
      | Ap f _, Var y => negb (below sg (sort f) (sort y))
      | Var x, Var y => if meets sg (sort x) (sort y) then true else false
      end.
  End Apart.

  Fixpoint lies_in (stuck : list form) (u a : form) : bool :=
    match a with
    | Var _ => false
    | Ap _ args =>
      any (fun t => match t with [b] => same_form u b ||| lies_in stuck u b | _ => false end) args
      &&& rigid stuck a
    end.

  (* If `a` is a summand of the value of `rest`, it equals one of `listed`. *)
  Definition partners (stuck : list form) (a : form) (rest : expr) (listed : list form) : bool :=
    every (fun b => misses stuck stuck a b ||| lies_in stuck b a |||
      (rigid stuck b &&& member b listed)) rest.

  (* An equation, with each pair of applications of one symbol taken apart. *)
  Fixpoint pieces (fuel : nat) (stuck : list form) (e : expr) : list expr :=
    match fuel, e with
    | _, [] => []
    | S fuel, [Ap f ss; Ap g ts] =>
      if Pos.eqb f g &&& Nat.eqb (length ss) (length ts) &&&
        match ss with [_; _] => negb (is_commutative (about f)) | _ => true end &&&
        rigid stuck (Ap f ss) &&& rigid stuck (Ap g ts)
      then flat_map (fun p => pieces fuel stuck (plus (fst p) (snd p))) (combine ss ts)
      else [e]
    | _, _ => [e]
    end.

  Context {M : algebra}.
  Local Notation value := (val sym).

  Definition calm (rho : values) (a : form) : Prop :=
    match a with
    | Var _ => True
    | Ap f args => sym (name f) (map (value rho) args) = atom sg (name f) (map (value rho) args)
    end.

  Definition all_calm rho (stuck : list form) : Prop := forall a, In a stuck -> calm rho a.

  Lemma calm_apply rho f args : calm rho (apply f args) <-> calm rho (Ap f args).
  Proof.
    destruct (apply_orders f args) as (us & -> & way). apply (in_map (map (value rho))) in way.
    rewrite <- orders_map in way. cbn [calm].
    now rewrite (sym_commutes _ _ _ way), (atom_commutes _ _ _ way).
  Qed.

  Lemma calm_rebuild h rho rho' a : carries sym h rho rho' -> calm rho' (rebuild h a) <->
    calm rho a.
  Proof.
    intro H. destruct a; [easy|]. cbn [rebuild]. rewrite calm_apply. cbn [calm].
    now rewrite (args_image _ sym_commutes _ _ _ _ H).
  Qed.

  Lemma calm_agree test rho rho' a : (forall x, test x = true -> rho' x = rho x) ->
    every_var test a = true -> calm rho a -> calm rho' a.
  Proof.
    intros same H. destruct a; [easy|]. cbn [calm]. now rewrite (args_agree _ _ _ _ same _ H).
  Qed.

  Lemma rigid_ap rho stuck f args : all_calm rho stuck -> rigid stuck (Ap f args) = true ->
    worth sym rho (Ap f args) = 2 ^ place sg (name f) (map (value rho) args).
  Proof.
    intro H. rewrite worth_ap. cbn [rigid]. rewrite about_name. cbn [is_defined describe].
    destruct (has_rules _ _) eqn:E; [now intros ?%member_in%H | intro; now apply sym_free].
  Qed.

  Lemma rigid_single rho stuck a : fine rho -> all_calm rho stuck -> rigid stuck a = true ->
    exists k, worth sym rho a = 2 ^ k.
  Proof.
    intros [ok _] ?. destruct a as [x|]; [|eauto using rigid_ap]. cbn [rigid worth].
    rewrite about_name. cbn. intro lone. apply negb_true_iff in lone. assert (order := is_ordered).
    destruct (ok x) as [[] | [[] | (c & ? & ? & _)]]; [assumption | congruence |].
    rewrite (below_trans _ order _ c) in lone; auto using zero_below. discriminate.
  Qed.

  Lemma only_order {A} f (ss : list A) (us vs : list N) :
    match ss with [_; _] => negb (is_commutative (about f)) | _ => true end = true ->
    length us = length ss -> In us (orders sg (name f) vs) -> us = vs.
  Proof.
    rewrite about_name. intros H long [| (E & a & b & -> & _)]%in_orders; [assumption|].
    destruct ss as [|? [|? []]]; try easy. cbn in H. now rewrite E in H.
  Qed.

  Section Apart.
    Variables (left right : list form) (rho mu : values).
    Hypotheses (left_calm : all_calm rho left) (right_calm : all_calm mu right).

    Lemma clash_sound a : forall b, clash left right a b = true ->
      worth sym rho a <> worth sym mu b.
    Proof.
      induction a as [|f ss IH] using form_induction; intros [|g ts]; try easy. cbn [clash].
      intros [[H one]%both other]%both.
      rewrite (rigid_ap _ _ _ _ left_calm one), (rigid_ap _ _ _ _ right_calm other).
      intros [same way]%power_inj%place_inj. destruct (Pos.eqb f g).
      2: now rewrite same, String.eqb_refl in H.
      assert (long := orders_length _ _ _ _ way). rewrite !map_length in long.
      apply either in H as [H | [plain H]%both];
        [unfold expr in *; now rewrite long, Nat.eqb_refl in H|].
      apply (only_order _ _ _ _ plain (map_length _ _)) in way.
      destruct (any2_some _ _ _ _ _ H way) as ([|a []] & [|b []] & ? & ? & E); try easy.
      rewrite !val_one in E. eapply IH; eauto. now left.
    Qed.

    Lemma clashes_sound ss ts :
      any2 (clashes left right) ss ts = true -> map (value rho) ss <> map (value mu) ts.
    Proof.
      intros H same. destruct (any2_some _ _ _ _ _ H same) as ([|a []] & [|b []] & _ & ? & E);
        try easy.
      rewrite !val_one in E. now apply clash_sound in E.
    Qed.

    Lemma misses_sound a b k : fine rho -> fine mu -> rigid left a = true ->
      misses left right a b = true -> worth sym rho a = 2 ^ k ->
        N.testbit (worth sym mu b) k <> true.
    Proof.
      intros ok ok' one H power bit. assert (order := is_ordered).
      assert (low := worth_fits _ sym_fits _ a (proj1 ok)).
      rewrite power, fits_power in low by easy.
      assert (low' := fits_within _ order _ _ (worth_fits _ sym_fits _ b (proj1 ok')) _ bit).
      destruct a as [x|f ss], b as [y|g ts]; cbn [misses top_name] in *.
      - destruct (meets_above _ order _ _ _ low low') as (? & ? & _). now destruct (meets _ _ _).
      - apply both in H as [H other]. rewrite (rigid_ap _ _ _ _ right_calm other) in bit.
        apply bit_of_power in bit as <-. rewrite sort_at_place, <- sort_name in low.
        now rewrite low in H.
      - rewrite (rigid_ap _ _ _ _ left_calm one) in power. apply power_inj in power as <-.
        rewrite sort_at_place, <- sort_name in low'. now rewrite low' in H.
      - apply (clash_sound _ _ H). cbn [clash] in H. apply both in H as [_ other].
        rewrite (rigid_ap _ _ _ _ right_calm other) in *. apply bit_of_power in bit. congruence.
    Qed.
  End Apart.

  Variables (rho : values) (stuck : list form).
  Hypotheses (is_fine : fine rho) (is_calm : all_calm rho stuck).

  Lemma lies_below u a : lies_in stuck u a = true ->
    exists j, worth sym rho a = 2 ^ j /\ forall k, j <= k -> N.testbit (worth sym rho u) k = false.
  Proof.
    induction a as [|f args IH] using form_induction; [easy|]. cbn [lies_in].
    intros [([|b []] & inside & H)%any_some one]%both; try easy.
    eexists. split; [eapply rigid_ap; eassumption|].
    assert (lower := fun k => argument_lower sg (name f) _ _ k (in_map (value rho) _ _ inside)).
    rewrite val_one in lower. apply either in H as [->%same_form_eq | H]; [assumption|].
    destruct (IH _ b inside (or_introl eq_refl) H) as (j & E & below). intros k above. apply below.
    destruct (N.le_gt_cases j k) as [|later%N.lt_le_incl]; [assumption|].
    specialize (lower j (N.le_trans _ _ _ above later)). now rewrite E, N.pow2_bits_true in lower.
  Qed.

  Lemma partners_sound a rest listed k : rigid stuck a = true ->
    partners stuck a rest listed = true ->
    worth sym rho a = 2 ^ k -> N.testbit (value rho rest) k = true ->
    exists b, In b listed /\ worth sym rho b = worth sym rho a.
  Proof.
    intros one H power (b & inside & bit)%total_bit. apply (every_in _ _ _ H) in inside.
    apply either in inside as [[apart | inner]%either | [other ?%member_in]%both].
    - now apply (misses_sound _ _ rho rho is_calm is_calm _ _ k) in apart.
    - apply lies_below in inner as (j & E & below). rewrite power in E. apply power_inj in E as <-.
      now rewrite below in bit.
    - exists b. destruct (rigid_single _ _ _ is_fine is_calm other) as [j E]. rewrite E in *.
      apply bit_of_power in bit as ->. auto.
  Qed.

  Lemma pairwise ss : forall ts, length ss = length ts ->
    map (value rho) ss = map (value rho) ts <->
    forall p, In p (combine ss ts) -> value rho (plus (fst p) (snd p)) = 0.
  Proof.
    induction ss as [|s ss IH]; intros [|t ts]; try easy. intros [= long]. rewrite <- Forall_forall.
    cbn [combine map].
    rewrite Forall_cons_iff, Forall_forall, <- IH, val_plus, N.lxor_eq_0_iff by easy.
    cbn [fst snd]. split; [now intros [=] | now intros [-> ->]].
  Qed.

  Lemma pieces_exact fuel : forall e,
    value rho e = 0 <-> forall p, In p (pieces fuel stuck e) -> value rho p = 0.
  Proof.
    assert (whole : forall e, value rho e = 0 <-> forall p, In p [e] -> value rho p = 0).
    { intro e. split; [now intros ? p [<-|[]] | intro H; apply H; now left]. }
    induction fuel as [|fuel IH]; intros [|a e]; [easy | apply whole | easy |].
    destruct a as [|f ss]; [apply whole|]. destruct e as [|[|g ts] []]; try apply whole.
    cbn [pieces]. match goal with |- context [if ?c then _ else [_]] => destruct c eqn:H end;
      [|apply whole].
    apply both in H as [[[[<-%Pos.eqb_eq long%Nat.eqb_eq]%both plain]%both one]%both other].
    transitivity (map (value rho) ss = map (value rho) ts).
    - unfold val at 1. rewrite total_two, !(rigid_ap _ stuck) by assumption. split; [|congruence].
      intros [_ way]%power_inj%place_inj. exact (only_order _ _ _ _ plain (map_length _ _) way).
    - rewrite pairwise by assumption. split.
      + intros H p (q & zero%H & ?)%in_flat_map. now apply (proj1 (IH _) zero).
      + intros H q ?. apply IH. intros. apply H, in_flat_map. eauto.
  Qed.

  (* Where no rule applies, the rules make no difference. *)
  Lemma stuck_inert t : all_stuck stuck t = true -> val (atom sg) rho t = value rho t.
  Proof.
    intro H. apply total_ext. intros a inside.
    assert (each : all_calm rho (defined a)).
    { intros b ?. apply is_calm, member_in, (every_in _ _ _ H), in_flat_map. eauto. }
    clear H inside. induction a as [|f args IH] using form_induction; [reflexivity|].
    cbn [defined] in each. rewrite about_name in each. cbn [is_defined describe] in each.
    rewrite !worth_ap, (map_ext_in _ (value rho)).
    - symmetry. destruct (has_rules _ _) eqn:E; [|now apply sym_free].
      exact (each _ (or_introl eq_refl)).
    - intros s ?. apply total_ext. intros a ?. eapply IH; eauto. intros b ?. apply each.
      destruct (has_rules _ _); [right|]; apply in_flat_map; exists s; rewrite in_flat_map; eauto.
  Qed.
End Rigidity.
