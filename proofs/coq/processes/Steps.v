(* A checker of runs. It takes the steps one by one, and looks up what they need of the theory. *)

From Coq Require Import Ascii Bool PeanoNat String List.
From Xorcert Require Import Spec TheorySpec ProcessSpec QuerySpec Sums Messages Facts.
Import ListNotations.

(* Threads, steps and what the attacker knows are cited by their age: the latest is 0. An outcome
   of a `Match` is its values, or `None` if it fails. *)
Inductive move :=
| Invent (name : string)
| Compute (phase operation : nat) (arguments : list nat) (rewrite : nat) (matched : values)
    (result : term)
(* A part of `Parallel`, a copy of `Replicate`, or what follows `Phase`. *)
| Enter (thread child : nat)
| Create (thread : nat) (name : string)
| Read (thread channel message : nat)
| Write (thread channel : nat) (message : term)
| Pass (thread reader : nat) (channel : option nat) (message : term)
| Mark (thread : nat)
| Decide (thread : nat) (outcome : option values)
| Fetch (thread row : nat) (new : values)
| Miss (thread : nat) (rows : list (values * list (option values))).

Record world := World { past : list step; threads : list thread; known : list (nat * term) }.

Definition require {X} (test : bool) (result : option X) : option X :=
  if test then result else None.

Ltac taken_apart := repeat match goal with
  | H : require _ _ = Some _ |- _ => unfold require in H
  | _ => progress passed
  end.

Section Checker.
  Variables (P : protocol) (I : index).

  Definition chooses (xs : list var) (new : values) : bool :=
    all2 String.eqb (map fst new) xs && each (suits I) new.

  Definition passing (old : values) (xs : list var) (tests : equations) (new : values) : bool :=
    chooses xs new && each (fun e => agree I (fst e) (snd e)) (on_sides (value (new ++ old)) tests).

  Definition failing (old : values) (xs : list var) (tests : equations) : bool :=
    each (fun e => ground (snd e)) old &&
    refuted I (on_sides (value (map (fun x => (x, V x)) xs ++ old)) tests) [].

  Fixpoint rejects (vs : values) (p : process) (outcomes : list (option values)) : bool :=
    match outcomes, p with
    | [], Unfit => true
    | Some new :: later, Match xs tests p _ =>
      passing vs xs tests new && rejects (new ++ vs) p later
    | None :: later, Match xs tests _ q => failing vs xs tests && rejects vs q later
    | _, _ => false
    end.

  Fixpoint apply (op : operation) (ms : list term) (rewrite : nat) (matched : values) :=
    match op, rewrite with
    | (patterns, Some result) :: _, 0 =>
      require (each (suits I) matched && all2 (agree I) (map (value matched) patterns) ms)
        (Some (value matched result))
    | (patterns, _) :: later, S rewrite =>
      require (each ground ms &&
        refuted I (combine patterns ms) []) (apply later ms rewrite matched)
    | _, _ => None
    end.

  Definition recall (w : world) (n i : nat) : option term :=
    let? (k, m) := nth_error (known w) i in require (k <=? n) (Some m).

  Fixpoint recall_all (w : world) (n : nat) (cited : list nat) : option (list term) :=
    match cited with
    | [] => Some []
    | i :: cited => let? m := recall w n i in let? ms := recall_all w n cited in Some (m :: ms)
    end.

  Definition knowing (w : world) (n i : nat) (t : term) : bool :=
    match recall w n i with Some m => agree I t m | None => false end.

  Definition ready_thread (w : world) (i : nat) : option thread :=
    let? t := nth_error (threads w) i in
    require (each (fun s => if place_dec (at_place (mover s)) (at_place t) then false
      else phase (mover s) <=? phase t) (past w)) (Some t).

  Definition row_of (table : string) (s : step) : option (list term) :=
    match act s with Inserts t row => require (String.eqb t table) (Some row) | _ => None end.

  Definition rows (w : world) (table : string) : list (list term) :=
    flat_map (fun s => match row_of table s with Some row => [row] | None => [] end) (past w).

  Definition stored_at (w : world) (n i : nat) (table : string) : option (list term) :=
    let? s := nth_error (past w) i in require (phase (mover s) <=? n) (row_of table s).

  Definition takes (xs : list var) (row : list term) (new : values) : bool :=
    chooses xs new && all2 (agree I) row (map snd new).

  Definition step_of (w : world) (t : thread) (m : move) : option step :=
    let vs := bound t in let n := phase t in
    match m, code t with
    | Create _ name, New x p =>
      require (String.eqb (sort_of (String "#" name)) (sort_of x) &&
        each (fun s => each (fun e => negb (among (symbols (snd e)) (String "#" name))) (binds s))
          (past w))
        (Some (Step t Silent 0 [(x, new_name name)] p))
    | Read _ i j, Input c x p =>
      let? message := recall w n j in
      require (negb (passive P) && knowing w n i (value vs c) && suits I (x, message))
        (Some (Step t Silent 0 [(x, message)] p))
    | Write _ i _, Output c message p =>
      require (knowing w n i (value vs c))
        (Some (Step t (Sends (value vs c) (value vs message) true) 0 [] p))
    | Mark _, Event e args p => Some (Step t (Happens e (map (value vs) args)) 0 [] p)
    | Mark _, Insert table row p => Some (Step t (Inserts table (map (value vs) row)) 0 [] p)
    | Decide _ (Some new), Match xs tests p _ =>
      require (passing vs xs tests new) (Some (Step t Silent 0 new p))
    | Decide _ None, Match xs tests _ q =>
      require (failing vs xs tests) (Some (Step t Silent 1 [] q))
    | Fetch _ i new, Get table xs p _ =>
      let? row := stored_at w n i table in require (takes xs row new) (Some (Step t Silent 0 new p))
    | Miss _ ways, Get table xs p q =>
      require (all2 (fun row way => takes xs row (fst way) && rejects (fst way ++ vs) p (snd way))
        (rows w table) ways) (Some (Step t Silent 1 [] q))
    | _, _ => None
    end.

  Definition child (t : thread) (i : nat) : option thread :=
    let (p, n, vs, code) := t in
    match code with
    | Parallel parts => let? part := nth_error parts i in Some (Thread (branch i p) n vs part)
    | Replicate next => Some (Thread (copy i p) n vs next)
    | Phase later next => require (n <=? later) (Some (Thread (branch 0 p) later vs next))
    | _ => None
    end.

  Definition with_step (s : step) (w : world) : world :=
    World (s :: past w) (after s :: threads w) (known w).

  Definition learn (n : nat) (m : term) (w : world) : world :=
    World (past w) (threads w) ((n, m) :: known w).

  (* The attacker notes what he has just heard, in the form that the evidence gives. *)
  Definition hear (s : step) (message : term) (w : world) : option world :=
    match act s with
    | Sends _ m true => require (agree I m message) (Some (learn (phase (mover s)) message w))
    | _ => Some w
    end.

  Definition pass (w : world) (t u : thread) (channel : option nat) (message : term) :=
    match code t, code u with
    | Output c m p, Input d x q =>
      let c := value (bound t) c in let m := value (bound t) m in
      let s := Step t (Sends c m (if channel then true else false)) 0 [] p in
      require ((phase t =? phase u) && agree I c (value (bound u) d) && agree I m message &&
        suits I (x, message) && match channel with Some i => knowing w (phase t) i c | None =>
          true end)
        (hear s message (with_step (Step u Silent 0 [(x, message)] q) (with_step s w)))
    | _, _ => None
    end.

  Definition alone (w : world) (i : nat) (m : move) (message : term) : option world :=
    let? t := ready_thread w i in let? s := step_of w t m in hear s message (with_step s w).

  Definition take (w : world) (m : move) : option world :=
    match m with
    | Invent name =>
      require (among (types P) (sort_of (String "@" name))) (Some (learn 0 (attacker_name name) w))
    | Compute n i cited rewrite matched result =>
      let? op := nth_error (operations P) i in let? ms := recall_all w n cited in
      let? m := apply op ms rewrite matched in require (agree I m result) (Some (learn n result w))
    | Enter i k =>
      let? t := nth_error (threads w) i in let? u := child t k in
      Some (World (past w) (u :: threads w) (known w))
    | Pass i j channel message =>
      let? t := ready_thread w i in let? u := ready_thread w j in
      if place_dec (at_place t) (at_place u) then None else pass w t u channel message
    | Write i _ message => alone w i m message
    | Create i _ | Read i _ _ | Mark i | Decide i _ | Fetch i _ _ | Miss i _ => alone w i m T0
    end.

  (* The world after all moves, or the number of the first that is wrong. *)
  Fixpoint take_all (w : world) (n : nat) (moves : list move) : world + nat :=
    match moves with
    | [] => inl w
    | m :: moves => match take w m with Some w => take_all w (S n) moves | None => inr n end
    end.

  Definition beginning : world :=
    World [] [Thread {| branches := []; sessions := [] |} 0 [] (main P)] [].

  (* Soundness *)

  Variable A : algebra.
  Hypotheses (L : laws A) (R : reliable A I).

  Record real (w : world) : Prop := {
    real_run : run A P (past w);
    real_threads t : In t (threads w) -> started P (past w) t;
    real_known n m : In (n, m) (known w) -> knows A P (past w) n m }.

  Lemma all_suit new : each (suits I) new = true -> forall x m, In (x, m) new ->
    of_sort A m (sort_of x).
  Proof. intros H x m ?%(each_true _ _ H). now apply R. Qed.

  Lemma all_agree ss ts : all2 (agree I) ss ts = true -> Forall2 (same A) ss ts.
  Proof. apply all2_Forall2, R. Qed.

  Lemma chooses_sound xs new : chooses xs new = true -> chosen A xs new.
  Proof.
    intros [H ?]%andb_prop. split; [|now apply all_suit].
    apply (all2_Forall2 _ eq) in H; [|apply String.eqb_eq]. induction H; congruence.
  Qed.

  Lemma passing_sound old xs tests new :
    passing old xs tests new = true -> passes A old xs tests new.
  Proof.
    intros [?%chooses_sound H]%andb_prop. split; [assumption|]. intros s t inside.
    apply R, (each_true _ _ H (_, _)), in_map_iff. now exists (s, t).
  Qed.

  Lemma failing_sound old xs tests : failing old xs tests = true -> fails A old xs tests.
  Proof.
    intros [closed H]%andb_prop new [[<- typed] solved].
    destruct (refuted_sound _ _ R _ _ (bind new) H) as (? & ? & [] & _); [now apply bind_allowed|].
    intros ? ? ([s t] & [= <- <-] & E%solved)%in_map_iff. revert E. unfold value.
    set (open := map _ (map fst new)).
    assert (E : forall x, subst (bind new) (bind (open ++ old) x) = bind (new ++ old) x).
    { intro x. assert (E : map fst open = map fst new) by (unfold open; rewrite map_map;
        apply map_id).
      rewrite !bind_app, E.
      destruct (in_dec _ _ _) as [|outside].
      - destruct (bind_cases open x) as [(? & [= -> <-] & _)%in_map_iff | [_ ->]]; reflexivity.
      - destruct (bind_cases old x) as [?%(each_true _ _ closed) | [_ ->]];
          [now apply ground_subst|].
        now destruct (bind_cases new x) as [F | []]; [apply (in_map fst) in F|]. }
    now rewrite !subst_subst, !(subst_agree _ _ _ (fun x _ => E x)).
  Qed.

  Lemma rejects_sound outcomes : forall vs p, rejects vs p outcomes = true -> unfit A vs p.
  Proof.
    induction outcomes as [|[new|] later IH]; intros vs []; try discriminate; cbn [rejects].
    - constructor.
    - intros []%andb_prop. eapply unfit_then; eauto using passing_sound.
    - intros []%andb_prop. apply unfit_else; auto using failing_sound.
  Qed.

  Lemma apply_sound ms matched m op : forall i, apply op ms i matched = Some m -> gives A op ms m.
  Proof.
    induction op as [|[patterns result] op IH]; intros [|i] H; try discriminate.
    - cbn [apply] in H. taken_apart. constructor.
      split; [now apply (bind_allowed L), all_suit | now apply all_agree].
    - assert (require (each ground ms && refuted I (combine patterns ms) [])
        (apply op ms i matched) = Some m) as E by now destruct result.
      clear H. unfold require in E. destruct (_ && _) eqn:H; [|easy].
      apply andb_prop in H as [closed H]. apply by_later; [|eauto]. intros sigma [typed same].
      destruct (refuted_sound _ _ R _ _ _ H typed) as (? & ? & [] & _). clear - same closed.
      revert ms same closed. induction patterns; intros [|m ms] same closed; try easy.
      inversion_clear same. cbn [each] in closed. destruct (ground m) eqn:E; [|easy].
      intros s t [[= <- <-]|]; [now rewrite (ground_subst _ _ E) | eapply IHpatterns; eauto].
  Qed.

  Lemma takes_sound xs row new :
    takes xs row new = true -> chosen A xs new /\ Forall2 (same A) row (map snd new).
  Proof. intros []%andb_prop. auto using chooses_sound, all_agree. Qed.

  Lemma stored_at_sound w n i table row :
    stored_at w n i table = Some row -> stored (past w) n table row.
  Proof.
    unfold stored_at, row_of. intro H. taken_apart. eexists.
    split; [eapply nth_error_In; eassumption|]. split; [|now apply Nat.leb_le].
    now replace table with table0 by now apply String.eqb_eq.
  Qed.

  Section World.
    Variable w : world.
    Hypothesis is_real : real w.

    Lemma recall_sound n i m : recall w n i = Some m -> knows A P (past w) n m.
    Proof.
      unfold recall. intro H. taken_apart.
      eapply knows_later, is_real, nth_error_In; [apply incl_refl | apply Nat.leb_le |];
        eassumption.
    Qed.

    Lemma recall_all_sound n cited : forall ms, recall_all w n cited = Some ms ->
      forall m, In m ms -> knows A P (past w) n m.
    Proof.
      induction cited; cbn [recall_all]; intros ms H; taken_apart; [easy|].
      intros m [<-|]; eauto using recall_sound.
    Qed.

    Lemma knowing_sound n i t : knowing w n i t = true -> knows A P (past w) n t.
    Proof.
      unfold knowing. destruct (recall w n i) eqn:E; [|easy]. intros ?%R.
      eapply by_sameness; [eapply recall_sound, E | now apply (same_sym _ L)].
    Qed.

    Lemma ready_sound i t : ready_thread w i = Some t -> ready P (past w) t.
    Proof.
      unfold ready_thread, require. destruct (nth_error _ _) eqn:E; [|easy].
      destruct (each _ _) eqn:H; intros [= ->]. split; [eapply is_real, nth_error_In, E|].
      intros s F%(each_true _ _ H). destruct (place_dec _ _); [easy|]. now apply Nat.leb_le in F.
    Qed.

    Lemma step_sound t m s : ready P (past w) t -> step_of w t m = Some s -> run A P (s :: past w).
    Proof.
      intros is_ready H. unfold step_of in H. cbv zeta in H.
      destruct m as [| | | | | | | |? []| |], (code t) eqn:E; try discriminate H; taken_apart;
        (apply one_step; [apply is_real | assumption | rewrite E]).
      - constructor; [|now apply String.eqb_eq]. intros s y m inside bound occurs%among_in.
        match goal with H : each _ (past w) = true |- _ => apply (each_true _ _ H) in inside end.
        apply (each_true _ _ inside) in bound. cbn [snd] in bound. now rewrite occurs in bound.
      - constructor;
          [now apply negb_true_iff | eapply knowing_sound | eapply recall_sound | now apply R];
          eassumption.
      - constructor. eauto using knowing_sound.
      - constructor.
      - constructor.
      - now apply can_pass, passing_sound.
      - now apply can_fail, failing_sound.
      - eapply can_fetch; [eapply stored_at_sound | eapply takes_sound ..]; eassumption.
      - apply can_miss. intros row (s & ? & inserts & _).
        assert (inside : In row (rows w table)).
        { apply in_flat_map. exists s. unfold row_of. rewrite inserts, String.eqb_refl. simpl. auto.
          }
        match goal with H : all2 _ _ _ = true |- _ => revert H end. clear - inside L R.
        revert rows0.
        induction (rows w table); intros [|way ways]; try easy. cbn [all2].
        intros [[[]%takes_sound ?%rejects_sound]%andb_prop ?]%andb_prop.
        destruct inside as [<-|]; eauto.
    Qed.

    Lemma learn_real n m : knows A P (past w) n m -> real (learn n m w).
    Proof. destruct is_real. split; cbn; auto. intros ? ? [[= <- <-]|]; auto. Qed.

    Lemma hear_real s m w' : In s (past w) -> hear s m w = Some w' -> real w'.
    Proof.
      unfold hear. intros ? H. taken_apart; try assumption. apply learn_real.
      eapply by_sameness; [eapply by_hearing | apply (agree_sound _ _ R)]; eauto.
    Qed.
  End World.

  Lemma steps_real steps w : real w -> run A P (steps ++ past w) ->
    real (World (steps ++ past w) (map after steps ++ threads w) (known w)).
  Proof.
    intros [] ?. split; cbn; [assumption | |].
    - intros t [(s & <- & ?)%in_map_iff|]%in_app_or; [now apply by_step, in_or_app; left|].
      eapply started_later; [apply incl_appr, incl_refl | auto].
    - intros. eapply knows_later; [apply incl_appr, incl_refl | reflexivity | auto].
  Qed.

  Lemma alone_real w i m message w' : real w -> alone w i m message = Some w' -> real w'.
  Proof.
    unfold alone. intros ? H. destruct (ready_thread w i) eqn:?; [|easy].
    destruct (step_of _ _ _) as [s|] eqn:?; [|easy]. revert H. apply hear_real; [|now left].
    apply (steps_real [s]); [assumption|]. eapply step_sound; eauto using ready_sound.
  Qed.

  Lemma take_real w m w' : real w -> take w m = Some w' -> real w'.
  Proof.
    intros is_real. destruct m as [| | | | | |writer reader channel message| | | |]; cbn [take];
      try now apply alone_real. all: intro H.
    - taken_apart. apply learn_real; [assumption | now apply by_inventing, among_in].
    - taken_apart. apply learn_real; [assumption|].
      eapply by_sameness; [|apply (agree_sound _ _ R); eassumption].
      eapply by_computing; eauto using nth_error_In, recall_all_sound, apply_sound.
    - destruct (nth_error _ _) as [t|] eqn:E; [|easy]. apply nth_error_In, is_real in E.
      destruct (child _ _) as [u|] eqn:F; [|easy]. passed. destruct is_real. split; cbn; auto.
      intros ? [<-|]; [|auto]. unfold child in F. taken_apart.
      + eapply as_part; eassumption.
      + now apply as_copy.
      + eapply in_phase, Nat.leb_le; eassumption.
    - destruct (ready_thread w writer) as [t|] eqn:?; [|easy].
      destruct (ready_thread w reader) as [u|] eqn:?; [|easy].
      destruct (place_dec _ _); [easy|]. unfold pass, require in H.
      destruct (code t) eqn:?; try discriminate H. destruct (code u) eqn:?; try discriminate H.
      cbv zeta in H. destruct (_ && _) eqn:E; [|easy]. revert H.
      apply hear_real; [|right; now left].
      unfold with_step. cbn [past threads known]. apply (steps_real [_; _] w); [assumption|].
      apply andb_prop in E as [[[[?%Nat.eqb_eq ?%R]%andb_prop ?%R]%andb_prop ?%R]%andb_prop ?].
      eapply two_steps; eauto using ready_sound, real_run.
      destruct channel; [eauto using knowing_sound | easy].
  Qed.

  Theorem moves_real moves w : take_all beginning 1 moves = inl w -> real w.
  Proof.
    assert (H : real beginning) by (split; cbn;
      [constructor | intros t [<-|[]]; constructor | easy]).
    revert H. generalize beginning, 1.
    induction moves as [|m moves IH]; cbn [take_all]; intros v n ?.
    - now intros [= <-].
    - destruct (take v m) eqn:?; [|easy]. eauto using take_real.
  Qed.
End Checker.
