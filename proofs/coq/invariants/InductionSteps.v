(* The steps that use the invariant: adding, applying a clause, and inverting a known literal. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Signature.
From Xorcert Require Import Language Forms Rigidity Generated Cases EquationSteps.
Import ListNotations.
Local Open Scope N_scope.

(* A clause that may be applied, if these literals are known with these marks. *)
Definition licence := (rule * list (lit * mark))%type.

Section Steps.
  Context {L : language}.
  Variable fr : frame.

  Definition close_step (k : knowledge) : option (list state) :=
    if holds k (wanted k) ||| any (fun e => match fst e with
      | (p, [s; t]) => same_expr s t &&& Pos.eqb p dif_is
      | _ => false
      end) (known k)
    then Some [] else None.

  Definition add_step (k : knowledge) (p : positive) (ts : list expr) :=
    if is_space fr p &&& every (fun t => knows k Unrelated (p, [t])) ts
    then Some [opened (learn [(p, [fold_right plus [] ts])] Unrelated [] k) []] else None.

  Definition apply_step (k : knowledge) (use : licence) (b : bindings) :=
    let (g, needs) := use in let h := on_vars b in
    if keeps_sorts b &&& every (fun a => member (rebuild h a) (stuck k)) (proviso g) &&&
      every (fun l => holds k (lit_image h l)) (premises g) &&&
      every (fun e => knows k (snd e) (lit_image h (fst e))) needs
    then Some [opened (learn [lit_image h (result g)] Unrelated [] k) []] else None.

  (* The generator's variables are not in these terms. *)
  Definition apart (g : rule) (ts : list expr) : bool :=
    let own := occurs_in (rule_terms g) in
    all_vars own (rule_terms g) &&& all_vars (fun x => negb (own x)) ts.

  Definition using_generator (k : knowledge) (l : lit) (g : rule) (more : list lit) : knowledge :=
    learn (more ++ premises g) (shrunk (mark_of k l)) (proviso g) k.

  Definition sources (l : lit) : list rule :=
    filter (fun g => Pos.eqb (fst (result g)) (fst l) &&&
      Nat.eqb (length (snd (result g))) (length (snd l))) (generators fr).

  Definition invert_step (k : knowledge) (l : lit) :=
    let may_give g := negb (any2 (clashes (stuck k) (proviso g)) (snd l) (snd (result g))) in
    let due := filter may_give (sources l) in
    let old := snd l ++ terms_of k in
    if negb (assumed_lit fr l) &&& negb (in_space fr l) &&& knows k Unrelated l &&&
      every (fun g => apart g old) due
    then Some (map (fun g =>
      opened (using_generator k l g []) (pairs (snd l) (snd (result g)))) due)
    else None.

  Definition given_by (g : rule) : expr := hd [] (snd (result g)).

  (* `own` lists the summands of u that `a` may equal, and `listed` those of each generator. *)
  Definition invert_at_step (k : knowledge) (p : positive) (u : expr) (a : form) (own : list form)
      (listed : list (positive * list form)) :=
    let l := (p, [u]) in let old := [a] :: u :: terms_of k in
    let summands g := match assoc listed (tag g) with Some bs => bs | None => [] end in
    let covered g := let bs := summands g in
      every (fun b => misses (stuck k) (proviso g) a b ||| (rigid (proviso g) b &&& member b bs))
        (given_by g) &&& (if bs then true else apart g old) in
    let case g b := opened (using_generator k l g [(p, [plus u (given_by g)])]) [plus [a] [b]] in
    if is_space fr p &&& knows k Unrelated l &&& rigid (stuck k) a &&&
      partners (stuck k) a (plus [a] u) own &&& every covered (sources l)
    then Some (map (fun b => opened k [plus [a] [b]]) own ++
      flat_map (fun g => map (case g) (summands g)) (sources l))
    else None.

  Definition span_step (k : knowledge) (p : positive) :=
    let l := (p, snd (wanted k)) in
    if in_space fr l &&& is_space fr (fst (wanted k)) &&& knows k Unrelated l &&&
      every (fun g => apart g (terms_of k)) (sources l)
    then Some (map (fun g =>
      opened (aim (fst (wanted k), snd (result g)) (using_generator k l g [])) []) (sources l))
    else None.

  Context {M : algebra}.
  Variables (base : fact -> Prop) (size : nat).
  Local Notation value := (val sym).
  Local Notation inside := (inside fr base).
  Local Notation sized := (sized fr base size).

  Definition sound_licence (use : licence) : Prop := forall rho, suits rho (fst use) ->
    (forall l, In l (premises (fst use)) -> inside (fact_of rho l)) ->
    (forall l m, In (l, m) (snd use) -> sized m (fact_of rho l)) ->
    inside (fact_of rho (result (fst use))).

  Variables (G : Prop) (rho : values) (k : knowledge).
  Local Notation covers := (covers fr base size G).
  Local Notation true_of := (true_of fr base size G).
  Hypotheses (ground : grounded fr base) (ok : fine rho) (is_true : true_of rho k).
  Let is_calm := stuck_calm _ _ _ _ _ _ is_true.
  Let is_known need l := knows_sized _ _ _ _ _ _ need l is_true.
  Let is_held l := holds_inside _ _ _ _ _ _ l ground is_true.

  Lemma close_sound : covers (close_step k).
  Proof.
    apply covers_if. intros [?%is_held | ([[p [|s [|t []]]] m] & known & H)%any_some]%either ? _ _;
      try discriminate; [now apply is_true|].
    apply both in H as [->%same_expr_eq ->%Pos.eqb_eq].
    apply is_true, (sized_down _ _ _ Unrelated) in known; [|reflexivity]. now apply ground in known.
  Qed.

  Lemma add_sound p ts : covers (add_step k p ts).
  Proof.
    apply covers_if. intros [space each]%both.
    apply (covers_next _ _ _ _ rho), learn_one; try assumption.
    induction ts as [|t ts IH]; [now apply inside_zero|]. apply both in each as [?%is_known ?%IH].
    unfold fact_of. cbn [fst snd map fold_right]. rewrite val_plus. now apply inside_sum.
  Qed.

  Lemma apply_sound use b : sound_licence use -> covers (apply_step k use b).
  Proof.
    destruct use as [g needs]. intro sound. apply covers_if.
    intros [[[? calm]%both body]%both marks]%both.
    assert (C := after_carries sym rho b).
    apply (covers_next _ _ _ _ rho), learn_one; try assumption.
    rewrite (fact_image _ _ _ _ C). apply sound; cbn [fst snd].
    - split; [now apply after_fine|]. intros a ?%(every_in _ _ _ calm)%member_in%is_calm.
      now apply (calm_rebuild _ _ _ _ C).
    - intros l ?%(every_in _ _ _ body)%is_held. now rewrite <- (fact_image _ _ _ _ C).
    - intros l m ?%(every_in _ _ _ marks)%is_known. now rewrite <- (fact_image _ _ _ _ C).
  Qed.

  (* The values of the case, extended by those of a use of a generator. *)
  Lemma joined g mu more : apart g (more ++ terms_of k) = true -> suits mu g ->
    exists rho', fine rho' /\ true_of rho' k /\ all_calm rho' (proviso g) /\
      (forall t, In t more -> value rho' t = value rho t) /\
      (forall t, In t (snd (result g)) -> forall a, In a t -> worth sym rho' a = worth sym mu a) /\
      forall l, In l (result g :: premises g) -> fact_of rho' l = fact_of mu l.
  Proof.
    intros [own old]%both []. set (test := occurs_in (rule_terms g)) in *. exists (mix test mu rho).
    assert (A := mix_in test mu rho). assert (B := mix_out test mu rho).
    change (forallb (every (every_var (fun x => negb (test x)))) (more ++ terms_of k) = true) in
      old.
    rewrite forallb_app in old. apply andb_prop in old as [].
    split; [now apply mix_fine|]. split; [eapply (true_agree _ _ _ _ _ _ B); eassumption|].
    split; [eapply (all_calm_agree _ _ _ A); eassumption|].
    split; [intro; now apply (val_agree _ _ _ _ B)|]. split.
    - intros t ? a. intro. apply (worth_agree _ _ _ _ A). eapply every_in; [|eassumption].
      apply (every_in _ _ _ own). right. auto using in_or_app.
    - intros l part. apply (fact_agree _ _ _ A _ _ own). intros t ?. right. apply in_or_app.
      destruct part as [<-|]; [auto | right; apply in_flat_map; eauto].
  Qed.

  Lemma in_sources g l : In g (generators fr) -> fst (result g) = fst l ->
    length (snd (result g)) = length (snd l) -> In g (sources l).
  Proof.
    intros ? E F. apply filter_In. unfold expr in *. now rewrite E, F, Pos.eqb_refl, Nat.eqb_refl.
  Qed.

  Lemma invert_sound l : covers (invert_step k l).
  Proof.
    apply covers_if. intros [[[A%negb_true_iff B%negb_true_iff]%both known]%both new]%both.
    destruct (knows_parts _ _ _ _ _ _ _ is_true known) as (n & H & smaller).
    apply invert_whole in H as (m & g & mu & ? & suited & [= ? same] & ? & body);
      try now rewrite map_length.
    match type of new with every _ ?due = true => assert (listed : In g due) end.
    { apply filter_In. split.
      - apply in_sources; try assumption. apply (f_equal (@length N)) in same.
        now rewrite !map_length in same.
      - destruct (any2 _ _ _) eqn:E; [|reflexivity].
        now destruct (clashes_sound _ _ _ _ is_calm (proj2 suited) _ _ E). }
    destruct (joined _ _ _ (every_in _ _ _ new listed) suited)
      as (rho' & ? & ? & ? & kept & _ & facts).
    eapply (covers_one _ _ _ _ rho'); [apply in_map, listed|]. apply opened_live; [assumption | |].
    - apply learn_true; try assumption. intros goal ?. rewrite facts by now right. eauto.
    - apply pairs_zero. rewrite (map_ext_in _ _ _ kept), <- same.
      symmetry. exact (f_equal snd (facts _ (or_introl eq_refl))).
  Qed.

  Lemma invert_at_sound p u a own listed : covers (invert_at_step k p u a own listed).
  Proof.
    apply covers_if. intros [[[[space known]%both one]%both others]%both covered]%both.
    destruct (rigid_single _ _ _ ok is_calm one) as [j power].
    destruct (N.testbit (value rho u) j) eqn:bit.
    2: { destruct (partners_sound _ _ ok is_calm _ _ _ _ one others power) as (b & listed_b & ?).
      { now rewrite val_plus, N.lxor_spec, bit, val_one, power, N.pow2_bits_true. }
      eapply (covers_one _ _ _ _ rho); [apply in_or_app; left; apply in_map, listed_b|].
      apply opened_live; try assumption. intros e [<-|[]]. apply plus_zero. now rewrite !val_one. }
    destruct (knows_parts _ _ _ _ _ _ _ is_true known) as (n & H & smaller).
    destruct (invert_at _ _ _ _ space _ _ H bit)
      as (m & g & mu & v & ? & suited & head & (b & summand & brings)%total_bit & ? & rest & body).
    assert (source : In g (sources (p, [u]))) by (apply in_sources; now rewrite ?head).
    assert (given : given_by g = v) by (unfold given_by; now rewrite head).
    apply (every_in _ _ _ covered) in source as E. apply both in E as [each new].
    rewrite given in each.
    apply (every_in _ _ _ each) in summand as E.
    apply either in E as [E | [other found%member_in]%both].
    { now destruct (misses_sound _ _ _ _ is_calm (proj2 suited) _ _ _ ok
        (proj1 suited) one E power). }
    destruct (rigid_single _ _ _ (proj1 suited) (proj2 suited) other) as [i power'].
    rewrite power' in brings. apply bit_of_power in brings as ->.
    destruct (joined g mu [[a]; u]) as (rho' & ? & ? & ? & kept & moved & facts);
      [now destruct (match assoc listed _ with Some _ => _ | None => _ end) | assumption |].
    rewrite head in moved. specialize (moved v (or_introl eq_refl)).
    eapply (covers_one _ _ _ _ rho').
    { apply in_or_app. right. apply in_flat_map. exists g.
      split; [assumption | apply in_map, found]. }
    apply opened_live; [assumption | |].
    - apply learn_true; try assumption. intros goal [<-|]; [|rewrite facts by (now right); eauto].
      eapply smaller; [eassumption|]. unfold fact_of. cbn [fst snd map].
      rewrite given, val_plus, (kept u) by (cbn; auto). unfold val at 2.
      now rewrite (total_ext _ _ _ moved).
    - intros e [<-|[]]. apply plus_zero. rewrite (kept [a]), !val_one, moved by (cbn; auto).
      congruence.
  Qed.

  Lemma span_sound p : covers (span_step k p).
  Proof.
    apply covers_if. intros [[[[one space]%both other]%both known]%both new]%both ? [= <-] each.
    destruct (knows_parts _ _ _ _ _ _ _ is_true known) as (n & H & smaller). apply is_true.
    destruct (wanted k) as [q [|u []]]; try discriminate. cbn [fst snd] in *.
    apply (span _ _ _ _ _ _ space other H). intros m g mu v ? suited head ? body.
    assert (source : In g (sources (p, [u]))) by (apply in_sources; now rewrite ?head).
    destruct (joined _ _ [] (every_in _ _ _ new source) suited)
      as (rho' & ? & ? & ? & _ & _ & facts).
    assert (E := facts _ (or_introl eq_refl)). rewrite head in E. injection E as <-.
    apply (each _ (in_map _ _ _ source) _ rho'). apply opened_live; [assumption | | easy].
    rewrite head. apply (aim_true _ _ _ G _ _ (q, [v])). apply learn_true; try assumption.
    intros goal ?. rewrite facts by now right. eauto.
  Qed.
End Steps.
