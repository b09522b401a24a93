(* That a run breaks a query: its premises hold, and no way to satisfy its conclusion is left. *)

From Coq Require Import Bool PeanoNat String List Lia.
From Xorcert Require Import Spec TheorySpec ProcessSpec QuerySpec Sums Messages Facts Steps.
Import ListNotations.

(* Values for the premises, and for each premise the steps or the knowledge that give it. *)
Record breach := Breach { instance : values; cited : list (list nat) }.

Definition use := (position * place)%type.

(* Each way that is not refuted uses an event in `scarce`, and the breaches outnumber those. *)
Record attack := { moves : list move; breaches : list breach; scarce : list use }.

Inductive verdict := Accepted | BadMove (n : nat) | BadBreach | EnoughEvents.

Record way := Way { needs : equations; differences : equations; uses : list use }.

Definition free_way : way := Way [] [] [].

Definition join (a b : way) : way :=
  Way (needs a ++ needs b) (differences a ++ differences b) (uses a ++ uses b).

Definition use_dec (a b : use) : {a = b} + {a <> b}.
Proof. repeat decide equality. Defined.

Fixpoint suffixes (past : list step) : list (step * list step) :=
  match past with [] => [] | s :: earlier => (s, earlier) :: suffixes earlier end.

(* Facts on the attacker, channels and tables are granted. *)
Fixpoint ways (b : values) (here : position) (past : list step) (f : formula) : list way :=
  match f with
  | Happened injective e args before =>
    flat_map (fun '(s, earlier) =>
      match act s with
      | Happens name ms =>
        if String.eqb name e && (length args =? length ms) then
          let needs := filter (fun e => ground (snd e)) (combine (map (value b) args) ms) in
          map (join (Way needs [] (if injective then [(here, at_place (mover s))] else [])))
            (ways b (0 :: here) (s :: earlier) before)
        else []
      | _ => []
      end) (suffixes past)
  | Equal s t => [Way [(value b s, value b t)] [] []]
  | Different s t => [Way [] [(value b s, value b t)] []]
  | Both f g =>
    let others := ways b (1 :: here) past g in
    flat_map (fun a => map (join a) others) (ways b (0 :: here) past f)
  | Either f g => ways b (0 :: here) past f ++ ways b (1 :: here) past g
  | Never => []
  | Knows _ _ | Sent _ _ _ | Stored _ _ _ | Always => [free_way]
  end.

Section Checker.
  Variables (P : protocol) (I : index) (q : query).

  Definition event_at (w : world) (b : values) e args (cited : list nat) : option step :=
    let? i := hd_error cited in let? s := nth_error (past w) i in
    match act s with
    | Happens name ms =>
      require (String.eqb name e && all2 (agree I) (map (value b) args) ms) (Some s)
    | _ => None
    end.

  Definition shown (w : world) (b : values) (f : formula) (cited : list nat) : bool :=
    match f, cited with
    | Happened _ e args Always, _ => if event_at w b e args cited then true else false
    | Knows m n, [i] => knowing I w n i (value b m)
    | Sent c m n, [i; j] =>
      negb (passive P) && knowing I w n i (value b c) && knowing I w n j (value b m)
    | Sent c m n, [i] =>
      match nth_error (past w) i with
      | Some (Step t (Sends d k _) _ _ _) =>
        (phase t =? n) && agree I (value b c) d && agree I (value b m) k
      | _ => false
      end
    | Stored table row n, [i] =>
      match stored_at w n i table with
      | Some ms => all2 (agree I) (map (value b) row) ms
      | None => false
      end
    | Equal s t, _ => agree I (value b s) (value b t)
    | Different s t, _ => refuted I [(value b s, value b t)] []
    | _, _ => false
    end.

  Fixpoint ends_of w b (fs : list formula) (cited : list (list nat)) : option (list place) :=
    match fs with
    | [] => Some []
    | f :: fs =>
      let? ends := ends_of w b fs (tl cited) in
      match f with
      | Happened true e args Always =>
        let? s := event_at w b e args (hd [] cited) in Some (at_place (mover s) :: ends)
      | _ => require (shown w b f (hd [] cited)) (Some ends)
      end
    end.

  Definition broken (w : world) (scarce : list use) (it : breach) : option (list place) :=
    let b := instance it in
    require (each (fun e => suits I e && ground (snd e) && among (universal q) (fst e)) b &&
      each (fun a => if some (fun u => if in_dec use_dec u scarce then true else false) (uses a)
        then true else refuted I (needs a) (differences a)) (ways b [] (past w) (conclusion q)))
      (ends_of w b (premises q) (cited it)).

  Definition check_attack (a : attack) : verdict :=
    match take_all P I (beginning P) 1 (moves a) with
    | inr n => BadMove n
    | inl w =>
      let all := flat_map (fun it => match broken w (scarce a) it with
        | Some ends => [ends] | None => [] end) (breaches a) in
      if length all <? length (breaches a) then BadBreach
      else if length (scarce a) <? length (nodup (list_eq_dec place_dec) all) then Accepted
      else EnoughEvents
    end.

  (* Soundness *)

  Variable A : algebra.
  Hypotheses (L : laws A) (R : reliable A I).

  Lemma event_at_sound w b e args cited s :
    event_at w b e args cited = Some s -> In s (past w) /\ is_event A (bind b) e args s.
  Proof.
    unfold event_at. intro H. taken_apart. split; [eapply nth_error_In; eassumption|].
    replace e with event by now apply String.eqb_eq. eexists. eauto using all_agree.
  Qed.

  Lemma shown_sound w b f cited : real P A w -> shown w b f cited = true ->
    satisfied A P (fun _ _ => True) [] (past w) (bind b) f.
  Proof.
    intros is_real. destruct f; try discriminate; cbn [shown satisfied].
    - destruct f; try discriminate. destruct (event_at _ _ _ _ _) as [s|] eqn:E; [|easy].
      apply event_at_sound in E as [(later & earlier & ?)%in_split ?]. now exists later, s, earlier.
    - destruct cited as [|i []]; try discriminate. now apply knowing_sound.
    - destruct cited as [|i [|j []]]; try discriminate.
      + destruct (nth_error _ _) as [[t []]|] eqn:E; try discriminate. apply nth_error_In in E.
        intros [[?%Nat.eqb_eq ?%R]%andb_prop ?%R]%andb_prop. left. do 4 eexists. split; [exact E|].
        cbn. eauto.
      + intros [[?%negb_true_iff ?]%andb_prop ?]%andb_prop. right. eauto 6 using knowing_sound.
    - destruct cited as [|i []]; try discriminate. destruct (stored_at _ _ _ _) eqn:E; [|easy].
      eauto using stored_at_sound, all_agree.
    - apply R.
    - intros H E. destruct (refuted_sound _ _ R _ _ V H) as (? & ? & [] & _); [intro; apply L|].
      intros ? ? [[= <- <-]|[]]. now rewrite !subst_nothing.
  Qed.

  Lemma ends_sound w b fs : real P A w -> forall cited ends,
    ends_of w b fs cited = Some ends -> met A P (past w) (bind b) fs ends.
  Proof.
    intro is_real.
    induction fs as [|f fs IH]; cbn [ends_of]; intros cited ends; [now intros [= <-]|].
    destruct (ends_of w b fs _) as [others|] eqn:E; [apply IH in E | easy].
    assert (plain : require (shown w b f (hd [] cited)) (Some others) = Some ends ->
      satisfied A P (fun _ _ => True) [] (past w) (bind b) f /\ met A P (past w) (bind b) fs ends).
    { unfold require. destruct (shown _ _ _ _) eqn:F; intros [= <-]. eauto using shown_sound. }
    destruct f as [[] e args []| | | | | | | | |]; try exact plain. clear plain.
    destruct (event_at _ _ _ _ _) as [s|] eqn:F; intros [= <-]. apply event_at_sound in F as [].
    now exists s, others.
  Qed.

  Section Ways.
    Variables (b : values) (tau : sub) (may_use : position -> place -> Prop).
    Hypothesis extends : forall t, same A (subst tau (value b t)) (subst tau t).

    Definition open (a : way) : Prop := solution A tau (needs a) /\
      (forall s t, In (s, t) (differences a) -> ~ same A (subst tau s) (subst tau t)) /\
      forall u, In u (uses a) -> may_use (fst u) (snd u).

    Lemma join_open a c : open a -> open c -> open (join a c).
    Proof.
      intros (? & ? & ?) (? & ? & ?).
      repeat split; [intros s t | intros s t | intro u]; intros []%in_app_or; auto.
    Qed.

    Lemma ways_complete f : forall here past,
      satisfied A P may_use here past tau f -> exists a, In a (ways b here past f) /\ open a.
    Proof.
      assert (trans := same_trans _ L). assert (sym := same_sym _ L).
      induction f; cbn [satisfied ways]; intros here past;
        try (exists free_way; split; [now left | easy]).
      - intros (later & s & earlier & -> & (ms & E & same) & used & (a & ? & ?)%IHf).
        eexists (join (Way _ [] _) a). split.
        + apply in_flat_map. exists (s, earlier). split; [induction later; simpl; auto|].
          assert (long : length arguments = length ms).
          { rewrite <- (map_length (subst tau)). clear - same. induction same; simpl; auto. }
          rewrite E, String.eqb_refl, long, Nat.eqb_refl. apply in_map. assumption.
        + apply join_open; [|assumption]. repeat split; cbn [needs differences uses]; [|easy|].
          * intros u m [inside closed]%filter_In. rewrite (ground_subst _ m closed). clear E.
            revert ms same inside. induction arguments; intros [|k ms] same; try easy.
            inversion_clear same. intros [[= <- <-]|]; eauto.
          * destruct injective; [intros ? [<-|[]]; auto | easy].
      - intro. eexists. split; [now left|]. repeat split; try easy. intros ? ? [[= <- <-]|[]].
        eauto.
      - intro apart. eexists. split; [now left|]. repeat split; try easy.
        intros ? ? [[= <- <-]|[]] ?. apply apart. eauto.
      - intros [(a & ? & ?)%IHf1 (c & ? & ?)%IHf2]. exists (join a c).
        split; [apply in_flat_map; eauto using in_map | now apply join_open].
      - intros [(a & ? & ?)%IHf1 | (a & ? & ?)%IHf2]; eauto using in_or_app.
      - easy.
    Qed.
  End Ways.

  Lemma pigeons {X Y} (R' : X -> Y -> Prop) xs : NoDup xs ->
    (forall x x' y, R' x y -> R' x' y -> x = x') ->
    forall ys, (forall x, In x xs -> exists y, In y ys /\ R' x y) -> length xs <= length ys.
  Proof.
    intros distinct unique. induction distinct as [|x xs new _ IH]; intros ys H; simpl; [lia|].
    destruct (H x) as (y & (l & r & ->)%in_split & related); [now left|].
    enough (length xs <= length (l ++ r)) by (rewrite app_length in *; simpl; lia).
    apply IH. intros x' inside.
    destruct (H x') as (y' & [->|]%in_elt_inv & other); [now right | |eauto].
    now rewrite (unique _ _ _ related other) in new.
  Qed.

  Theorem attack_sound a : check_attack a = Accepted -> ~ holds A P q.
  Proof.
    unfold check_attack. destruct (take_all _ _ _ _ _) as [w|] eqn:is_real; [|easy].
    apply (moves_real _ _ _ L R) in is_real. cbv zeta. destruct (_ <? _); [easy|].
    destruct (Nat.ltb_spec (length (scarce a)) (length (nodup (list_eq_dec place_dec)
      (flat_map (fun it => match broken w (scarce a) it with Some e => [e] | None => [] end)
        (breaches a))))) as [many|]; [|easy].
    intros _ H. destruct (H _ (real_run _ _ _ is_real)) as (serves & unique & follows). clear H.
    revert many. apply Nat.le_ngt, (pigeons (fun ends u => serves ends (fst u) (snd u)));
      [apply NoDup_nodup | eauto |].
    intros ends (it & _ & H)%nodup_In%in_flat_map. unfold broken, require in H. cbv zeta in H.
    destruct (_ && _) eqn:E; [|easy]. apply andb_prop in E as [fit closed].
    destruct (ends_of _ _ _ _) eqn:E; [|easy]. destruct H as [->|[]].
    apply ends_sound in E; [|assumption]. assert (good := each_true _ _ fit). cbv beta in good.
    destruct (follows [] _ (bind (instance it)) ends eq_refl (real_run _ _ _ is_real))
      with (2 := E) as (tau & typed & agrees & H).
    { apply (bind_allowed L). intros x m [[?%R _]%andb_prop _]%good%andb_prop. assumption. }
    apply (ways_complete (instance it)) in H
      as (way & F%(each_true _ _ closed) & solved & apart & used).
    - destruct (some _ _) eqn:G.
      + apply some_true in G as (u & ? & G). exists u. destruct (in_dec _ _ _); [auto | easy].
      + destruct (refuted_sound _ _ R _ _ _ F typed solved) as (s & t & ?%apart & ?). contradiction.
    - intro t. unfold value. rewrite subst_subst. apply (subst_same L). intros x _.
      destruct (bind_cases (instance it) x)
        as [[[_ G]%andb_prop ?%among_in]%good%andb_prop | [_ ->]].
      + rewrite (ground_subst _ _ G). now apply (same_sym _ L), agrees.
      + now apply same_refl.
  Qed.
End Checker.
