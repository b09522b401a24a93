(* That a clause holds in a finite model, by a plan that finds all the instances which could fail.

   Registers stand for sums of atoms, and a row has a value for each. If an instance of the clause
   fails, one row always has its values. So a plan that leaves no row shows that none fails. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec Model Sums Table HornTables.
Import ListNotations.
Local Open Scope N_scope.

(* The registers to add up. The newest is register 0. *)
Definition operand := list nat.

Inductive move :=
(* A new register, with each value in turn. *)
| Each (i : positive)
(* A new register for an application, given its arguments. *)
| Apply (i : positive) (args : list operand)
(* New registers for a literal's arguments, from its table. Those with an operand are looked up. *)
| Join (literal : positive) (args : list (option operand))
(* These drop rows: where a literal fails, a sum that cancels is not 0, or the head holds. *)
| Test (literal : positive) (args : list operand)
| Agree (o : operand)
| Conclude (args : list operand)
(* These sums become the only registers, so that rows which differ in nothing else are one. *)
| Keep (os : list operand).

Definition condition := (relation * list sum)%type.

Definition state := (list sum * list row)%type.

Definition pick (o : operand) (r : row) : N := total (fun n => nth n r 0) o.

Definition spelling (o : operand) (registers : list sum) : sum :=
  reduce (flat_map (fun n => nth n registers []) o).

Fixpoint keyed {A B} (os : list (option A)) (l : list B) : list B :=
  match os, l with
  | Some _ :: os, b :: l => b :: keyed os l
  | None :: os, _ :: l => keyed os l
  | _, _ => []
  end.

Lemma keyed_map {A B X} (f : B -> X) (os : list (option A)) : forall l,
  keyed os (map f l) = map f (keyed os l).
Proof. induction os as [|[] os IH]; intros [|]; cbn; now rewrite ?IH. Qed.

Section Join.
  Variables (M : model) (tb : table).
  Local Notation bits := (bits M).

  Fixpoint ground_sum (ground : trie N) (s : sum) : option N :=
    match s with
    | [] => Some 0
    | i :: s => let? u := get i ground in let? v := ground_sum ground s in Some (N.lxor u v)
    end.

  (* How to compute these sums from a row. What the operands leave out must be ground. *)
  Fixpoint reader ground registers (os : list operand) (ss : list sum) : option (row -> row) :=
    match os, ss with
    | [], [] => Some (fun _ => [])
    | o :: os, s :: ss =>
      let? v := ground_sum ground (reduce (spelling o registers ++ s)) in
      let? rest := reader ground registers os ss in
      Some (fun r => N.lxor (pick o r) v :: rest r)
    | _, _ => None
    end.

  Definition applier ground registers (i : positive) (os : list sum -> list operand) :=
    let? (f, args) := app_at tb i in
    let? t := function_for M f (length args) in
    let? read := reader ground registers (os args) args in
    let apply := call bits t in Some (fun r => apply (read r)).

  (* The values of the ground atoms up to atom `count`. *)
  Definition ground_values (count : N) : trie N :=
    fst (N.iter count (fun '(ground, i) =>
      (match applier ground [] i (map (fun _ => [])) with
       | Some f => put i (f []) ground
       | None => ground
       end, Pos.succ i)) (Leaf, xH)).

  Variable ground : trie N.
  Variables (head : condition) (body : list condition).

  Definition advance (now : state) (m : move) : option state :=
    let (registers, rows) := now in
    let reader := reader ground registers in
    match m with
    | Each i =>
      let all := values bits tt in
      Some ([i] :: registers, flat_map (fun r => map (fun v => v :: r) all) rows)
    | Apply i os =>
      let? f := applier ground registers i (fun _ => os) in
      Some ([i] :: registers, map (fun r => f r :: r) rows)
    | Join n os =>
      let? (t, args) := item body n in
      let? read := reader (flat_map (fun o => match o with Some o => [o] | None => [] end) os)
        (keyed os args) in
      let by_key := group (fun found => row_key bits (keyed os found)) (contents t []) in
      let extend r := map (fun found => found ++ r) (bucket (row_key bits (read r)) by_key) in
      Some (args ++ registers, flat_map extend rows)
    | Test n os =>
      let? (t, args) := item body n in
      let? read := reader os args in
      Some (registers, filter (fun r => has bits t (read r)) rows)
    | Agree o =>
      let? read := reader [o] [[]] in
      Some (registers, filter (fun r => hd 0 (read r) =? 0) rows)
    | Conclude os =>
      let? read := reader os (snd head) in
      Some (registers, filter (fun r => negb (has bits (fst head) (read r))) rows)
    | Keep os =>
      Some (map (fun o => spelling o registers) os,
        without_repeats bits (map (fun r => map (fun o => pick o r) os) rows))
    end.

  Fixpoint empties (now : state) (plan : list move) : bool :=
    match snd now, plan with
    | [], _ => true
    | _, [] => false
    | _, m :: plan => match advance now m with Some next => empties next plan | None => false end
    end.

  Definition is_valid (plan : list move) : bool := empties ([], [[]]) plan.
End Join.

(* Values for the atoms, which follow the tables. *)
Record assignment (M : model) (tb : table) (w : positive -> N) : Prop := {
  assigned_small i : small (bits M) (w i);
  assigned_by_table i f args t : app_at tb i = Some (f, args) ->
    function_for M f (length args) = Some t -> w i = call (bits M) t (map (total w) args) }.

Section Soundness.
  Variables (M : model) (tb : table) (w : positive -> N).
  Hypothesis assigned : assignment M tb w.
  Local Notation row_of := (map (total w)).

  Definition satisfied (c : condition) : Prop := has (bits M) (fst c) (row_of (snd c)) = true.

  Definition exact_on (ground : trie N) : Prop := forall i v, get i ground = Some v -> w i = v.

  Lemma pick_spelling o registers : pick o (row_of registers) = total w (spelling o registers).
  Proof.
    unfold pick, spelling. rewrite total_reduce. induction o; [reflexivity|]. cbn [total flat_map].
    rewrite total_app, IHo. f_equal. exact (map_nth (total w) registers [] a).
  Qed.

  Lemma ground_sum_sound ground s : exact_on ground ->
    forall v, ground_sum ground s = Some v -> total w s = v.
  Proof. intro. induction s; cbn; intros v E; passed; f_equal; auto. Qed.

  Lemma reader_sound ground registers os : exact_on ground -> forall ss read,
    reader ground registers os ss = Some read -> read (row_of registers) = row_of ss.
  Proof.
    intro. induction os as [|o os IH]; intros [|s ss] read; try easy; [now intros [= <-]|].
    cbn [reader].
    destruct (ground_sum _ _) eqn:E, (reader ground registers os ss) eqn:F; intros [= <-].
    apply ground_sum_sound in E as <-; [|assumption]. cbn [map]. f_equal; [|auto].
    rewrite pick_spelling, total_reduce, total_app. bitwise.
  Qed.

  Lemma applier_sound ground registers i os f : exact_on ground ->
    applier M tb ground registers i os = Some f -> f (row_of registers) = w i.
  Proof.
    unfold applier. intros ? E. passed. erewrite reader_sound by eassumption.
    symmetry. eapply assigned; eassumption.
  Qed.

  Lemma ground_values_sound count : exact_on (ground_values M tb count).
  Proof.
    unfold ground_values. apply (N.iter_invariant _ _ _ (fun p => exact_on (fst p))).
    2: { intros i v. cbn [fst]. now rewrite get_leaf. }
    intros [ground i] sound. cbn [fst] in *. destruct (applier _ _ _ _ _ _) eqn:E; [|assumption].
    intros j v. rewrite get_put.
    destruct (Pos.eqb_spec j i) as [->|]; [intros [= <-] | apply sound].
    symmetry. exact (applier_sound _ _ _ _ _ sound E).
  Qed.

  Variables (count : N) (head : condition) (body : list condition).
  Hypothesis premises : forall c, In c body -> satisfied c.
  Local Notation ground := (ground_values M tb count).
  Let sound := ground_values_sound count.

  Definition tracked (now : state) : Prop := In (row_of (fst now)) (snd now).

  Lemma advance_sound now m next : has (bits M) (fst head) (row_of (snd head)) = false ->
    tracked now -> advance M tb ground head body now m = Some next -> tracked next.
  Proof.
    destruct now as [registers rows]. unfold tracked. cbn [fst snd advance]. intros fails inside E.
    destruct m; passed; cbn [fst snd map]; rewrite ?total_one;
      try match goal with H : item _ _ = _ |- _ => apply item_in, premises in H; red in H end;
      try match goal with H : reader _ _ _ _ = _ |- _ => apply (reader_sound _ _ _ sound) in H;
        rename H into reads end;
      try (apply filter_In; split; [assumption|]; now rewrite reads, ?fails).
    - apply in_flat_map. eexists. split; [eassumption|].
      apply (in_map (fun v => v :: _)), in_values, assigned.
    - apply in_map_iff. eexists. split; [|eassumption]. f_equal. eapply applier_sound; eassumption.
    - apply in_flat_map. eexists. split; [eassumption|]. rewrite map_app, reads, <- keyed_map.
      apply (in_map (fun found => found ++ _)), (in_group (fun found => row_key _ (keyed _ found))).
      eapply has_in. eassumption.
    - apply in_without_repeats, in_map_iff. eexists. split; [|eassumption].
      rewrite map_map. apply map_ext. intro. apply pick_spelling.
  Qed.

  Theorem valid_sound plan : is_valid M tb ground head body plan = true -> satisfied head.
  Proof.
    unfold is_valid, satisfied. destruct (has _ _ _) eqn:fails; [reflexivity|].
    assert (H : tracked ([], [[]])) by now left. revert H. generalize (([], [[]]) : state).
    induction plan as [|m plan IH]; intros [registers [|r rows]] H; try easy. cbn [empties snd].
    destruct (advance _ _ _ _ _ _ _) eqn:E; [|discriminate]. eapply IH, advance_sound; eassumption.
  Qed.
End Soundness.
