(* Terms as a table of numbered atoms, so that shared subterms are checked once. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Semantics.
Import ListNotations.
Local Open Scope N_scope.

Inductive node := NVar (x : var) | NApp (f : string) (args : list sum).

Definition table := trie node.

Definition Entry {A} (a : A) (even odd : trie A) : trie A := Fork even (Some a) odd.

Definition bindings := list (positive * sum).

(* Pairs (i, j) that say that application i becomes j, each after the pairs for its arguments. *)
Definition hints := list (positive * positive).

Definition mapping := positive -> option sum.

(* Steps towards normal forms, each after those that it needs. `L` is a theory's own kind. *)
Inductive identity (L : Type) := Like (i j : positive) | Law (l : L).
Arguments Like {L}.
Arguments Law {L}.

Definition expand (known : trie sum) (s : sum) : sum :=
  reduce (flat_map (fun i => match get i known with Some t => t | None => [i] end) s).

Definition equal_under (norm : sum -> sum) (s t : sum) : bool :=
  if norm (s ++ t) then true else false.

Section Table.
  Variable tb : table.
  (* The same atoms as terms. They give the table its meaning, and the checker never sees them. *)
  Variable terms : trie term.

  Definition term_at (i : positive) : term := match get i terms with Some t => t | None => T0 end.

  Definition node_at (i : positive) : option node := get i tb.

  Definition name_at (i : positive) : var :=
    match node_at i with Some (NVar x) => x | _ => EmptyString end.

  Definition app_at (i : positive) : option (string * list sum) :=
    match node_at i with Some (NApp f args) => Some (f, args) | _ => None end.

  Definition term_of (s : sum) : term :=
    match s with
    | [] => T0
    | i :: rest => fold_left (fun t j => t +' term_at j) rest (term_at i)
    end.

  Definition term_of_node (n : node) : term :=
    match n with NVar x => V x | NApp f args => App f (map term_of args) end.

  Definition sub_of (b : bindings) : sub :=
    bind (map (fun e => (name_at (fst e), term_of (snd e))) b).

  (* Conversion confirms this one level at a time, so it never writes a shared term out. *)
  Definition faithful : Prop := terms = map_trie term_of_node tb.

  (* What a substitution does to variables and constants. *)
  Definition on_leaves (b : bindings) : mapping :=
    let bound := index (map (fun e => (key (name_at (fst e)), snd e)) b) in
    fun i =>
      match node_at i with
      | Some (NVar x) => match get (key x) bound with Some s => Some s | None => Some [i] end
      | Some (NApp _ []) => Some [i]
      | _ => if b then Some [i] else None
      end.

  Definition override (known : trie positive) (h : mapping) : mapping :=
    fun i => match get i known with Some j => Some [j] | None => h i end.

  Definition sends (norm : sum -> sum) (h : mapping) (s t : sum) : bool :=
    match gather h s with Some image => equal_under norm image t | None => false end.

  Fixpoint extend norm (h : mapping) (known : trie positive) (hs : hints) : option mapping :=
    match hs with
    | [] => Some (override known h)
    | (i, j) :: hs =>
      let? (f, ss) := app_at i in
      let? (g, ts) := app_at j in
      if String.eqb f g && all2 (sends norm (override known h)) ss ts
      then extend norm h (put i j known) hs else None
    end.

  (* What a substitution does to atoms, as far as the hints reach. *)
  Definition image norm (b : bindings) (hs : hints) : option mapping :=
    extend norm (on_leaves b) Leaf hs.

  (* Which classes of variables occur in each atom, a bit for each, up to atom `count`. *)
  Definition mask_of (masks : trie N) : sum -> option N :=
    fold_right (fun i rest => let? m := get i masks in let? n := rest in Some (N.lor m n)) (Some 0).

  Definition add_mask (class : var -> N) (masks : trie N) (i : positive) : trie N :=
    match node_at i with
    | Some (NVar x) => put i (N.setbit 0 (class x)) masks
    | Some (NApp _ args) => match mask_of masks (concat args) with Some m => put i m masks | None =>
      masks end
    | None => masks
    end.

  Definition all_masks (class : var -> N) (count : N) : trie N :=
    fst (N.iter count (fun '(masks, i) => (add_mask class masks i, Pos.succ i)) (Leaf, xH)).

  Variable sg : signature.

  Definition sort_of_atom (i : positive) : string :=
    match node_at i with Some (NVar f | NApp f _) => sort_named sg f | None => zero_sort sg end.

  Definition sum_fits (s : sum) (sort : string) : bool :=
    match s with
    | [] => below sg (zero_sort sg) sort
    | [i] => below sg (sort_of_atom i) sort
    | _ => existsb (fun c => forallb (fun i => below sg (sort_of_atom i) c) s) (cores sg sort)
    end.

  Definition keeps_sorts norm (b : bindings) : bool :=
    forallb (fun e => sum_fits (norm (snd e)) (sort_named sg (name_at (fst e)))) b.

  Section NormalForms.
    Context {L : Type}.
    (* What a theory's step says that an atom equals. *)
    Variable law : (sum -> sum) -> L -> option (positive * sum).

    Definition identify norm (step : identity L) : option (positive * sum) :=
      match step with
      | Law l => law norm l
      | Like i j =>
        let? (f, ss) := app_at i in
        let? (g, ts) := app_at j in
        if String.eqb f g && existsb (fun us => all2 (equal_under norm) us ts) (orders sg f ss)
        then Some (i, [j]) else None
      end.

    Fixpoint normal_forms_by (known : trie sum) (steps : list (identity L)) : option (trie sum) :=
      match steps with
      | [] => Some known
      | step :: steps =>
        let? (i, s) := identify (expand known) step in
        normal_forms_by (put i (expand known s) known) steps
      end.
  End NormalForms.

  Variable m : semantics.
  Hypothesis is_faithful : faithful.
  Local Notation ev := (ev (symbol m)).
  Local Notation under := (under (symbol m)).

  Definition value (rho : valuation) (i : positive) : N := ev rho (term_at i).

  Lemma ev_term_of rho s : ev rho (term_of s) = total (value rho) s.
  Proof.
    destruct s as [|i s]; [reflexivity|]. cbn [term_of total]. unfold value at 1.
    generalize (term_at i). induction s; intro t; simpl; [now rewrite N.lxor_0_r|].
    rewrite IHs. apply N.lxor_assoc.
  Qed.

  Lemma term_at_node i : term_at i = match node_at i with Some n => term_of_node n | None => T0 end.
  Proof.
    generalize (f_equal (get i) is_faithful). rewrite get_map. unfold node_at, term_at at 1.
    intros ->. now destruct (get i tb).
  Qed.

  Lemma value_var rho i x : node_at i = Some (NVar x) -> value rho i = rho x.
  Proof. unfold value. rewrite term_at_node. now intros ->. Qed.

  Lemma value_app rho i f args :
    app_at i = Some (f, args) -> value rho i = symbol m f (map (total (value rho)) args).
  Proof.
    unfold app_at, value at 1. rewrite term_at_node.
    destruct (node_at i) as [[]|]; intros [= -> ->].
    cbn [term_of_node Algebra.ev]. rewrite map_map. f_equal. apply map_ext, ev_term_of.
  Qed.

  Lemma sub_of_cases b x :
    sub_of b x = V x \/ exists i s, In (i, s) b /\ name_at i = x /\ sub_of b x = term_of s.
  Proof.
    unfold sub_of. induction b as [|[i s] b IH]; simpl; [auto|].
    destruct (String.eqb_spec x (name_at i)); [eauto 7|].
    destruct IH as [|(j & t & ? & ? & ?)]; eauto 7.
  Qed.

  Definition sound_norm (norm : sum -> sum) : Prop :=
    forall rho s, fine sg m rho -> total (value rho) (norm s) = total (value rho) s.

  Lemma equal_sound norm rho s t : sound_norm norm -> fine sg m rho ->
    equal_under norm s t = true -> total (value rho) s = total (value rho) t.
  Proof.
    unfold equal_under. intros sound ? E. apply N.lxor_eq. rewrite <- total_app, <- sound by easy.
    now destruct (norm (s ++ t)).
  Qed.

  Definition computes (h : mapping) (sigma : sub) : Prop :=
    forall rho i s, fine sg m rho -> h i = Some s ->
      value (under rho sigma) i = total (value rho) s.

  Lemma on_leaves_value b rho i s :
    on_leaves b i = Some s -> value (under rho (sub_of b)) i = total (value rho) s.
  Proof.
    unfold on_leaves. destruct (node_at i) as [[x|f [|]]|] eqn:E.
    3-4: destruct b; intros [= <-]; now rewrite total_one.
    - rewrite (value_var _ _ _ E). unfold Algebra.under, sub_of.
      induction b as [|[j t] b IH]; simpl.
      + rewrite get_leaf. intros [= <-]. now rewrite total_one, (value_var _ _ _ E).
      + rewrite get_put. destruct (String.eqb_spec x (name_at j)) as [->|differ].
        * rewrite Pos.eqb_refl. intros [= <-]. apply ev_term_of.
        * destruct (Pos.eqb_spec (key x) (key (name_at j))) as [?%key_inj|]; [easy | exact IH].
    - intros [= <-]. rewrite total_one. unfold value. now rewrite term_at_node, E.
  Qed.

  Lemma gather_computes h sigma rho s t :
    computes h sigma -> fine sg m rho -> gather h s = Some t ->
    total (value (under rho sigma)) s = total (value rho) t.
  Proof. intros sound ? H. eapply gather_total; [apply H | auto]. Qed.

  Lemma sends_sound norm h sigma rho s t : sound_norm norm -> computes h sigma -> fine sg m rho ->
    sends norm h s t = true -> total (value (under rho sigma)) s = total (value rho) t.
  Proof.
    unfold sends. intros sound correct ?. destruct (gather h s) eqn:E; [|discriminate].
    intros <-%(equal_sound _ rho); try assumption. now apply (gather_computes h).
  Qed.

  Lemma image_computes norm b hs h :
    sound_norm norm -> image norm b hs = Some h -> computes h (sub_of b).
  Proof.
    intro sound. unfold image.
    assert (so_far : computes (override Leaf (on_leaves b)) (sub_of b)).
    { intros rho i s _. unfold override. rewrite get_leaf. apply on_leaves_value. }
    revert so_far. generalize (@Leaf positive).
    induction hs as [|[i j] hs IH]; cbn [extend]; intros known so_far; [now intros [= <-]|].
    destruct (app_at i) as [[f ss]|] eqn:Ei, (app_at j) as [[g ts]|] eqn:Ej; try discriminate.
    destruct (String.eqb_spec f g) as [->|]; [|discriminate].
    destruct (all2 _ ss ts) eqn:arguments; [|discriminate]. apply IH.
    intros rho k s ?. unfold override. rewrite get_put.
    destruct (Pos.eqb_spec k i) as [->|]; [|now apply so_far]. intros [= <-].
    rewrite total_one, (value_app _ _ _ _ Ei), (value_app _ _ _ _ Ej). f_equal.
    apply (all2_map _ _ _ _ _ arguments). intros s t. now apply sends_sound.
  Qed.

  Definition agree_on (class : var -> N) (mask : N) (rho rho' : valuation) : Prop :=
    forall x, N.testbit mask (class x) = true -> rho x = rho' x.

  Definition sound_masks (class : var -> N) (masks : trie N) : Prop :=
    forall i mask rho rho', get i masks = Some mask -> agree_on class mask rho rho' ->
    value rho i = value rho' i.

  Lemma mask_of_sound class masks rho rho' s : sound_masks class masks -> forall mask,
    mask_of masks s = Some mask -> agree_on class mask rho rho' ->
    forall i, In i s -> value rho i = value rho' i.
  Proof.
    intro sound. induction s as [|j s IH]; [easy|]. simpl. intros mask H same. passed.
    intros i [<-|]; [eapply sound | eapply IH]; eauto; intros x E; apply same;
      now rewrite N.lor_spec, E, ?orb_true_r.
  Qed.

  Lemma all_masks_sound class count : sound_masks class (all_masks class count).
  Proof.
    unfold all_masks. apply (N.iter_invariant _ _ _ (fun p => sound_masks class (fst p))).
    2: { intros i mask rho rho'. cbn [fst]. now rewrite get_leaf. }
    intros [masks i] sound. cbn [fst] in *. unfold add_mask.
    destruct (node_at i) as [[x|f args]|] eqn:E; [|destruct (mask_of _ _) eqn:inner|];
      try assumption;
      intros j mask rho rho'; rewrite get_put;
        (destruct (Pos.eqb_spec j i) as [->|]; [|apply sound]);
      intros [= <-] same.
    - rewrite !(value_var _ _ _ E). apply same, (N.setbit_eq 0).
    - rewrite !(value_app _ i f args) by (unfold app_at; now rewrite E). f_equal.
      apply map_ext_in. intros s ?. apply total_ext. intros k ?.
      eapply mask_of_sound; try eassumption. apply in_concat. eauto.
  Qed.

  Hypothesis laws : lawful sg m.

  Lemma value_fits rho i : sorted sg rho -> fits sg (value rho i) (sort_of_atom i).
  Proof.
    intro typed. unfold value, sort_of_atom. rewrite term_at_node.
    destruct (node_at i) as [[]|]; [apply typed | apply laws | apply fits_zero; apply laws].
  Qed.

  Lemma sum_fits_sound rho s sort :
    sorted sg rho -> sum_fits s sort = true -> fits sg (total (value rho) s) sort.
  Proof.
    intro typed. assert (order := sorts_ordered _ _ laws).
    assert (sums : existsb (fun c => forallb (fun i => below sg (sort_of_atom i) c) s)
      (cores sg sort)
      = true -> fits sg (total (value rho) s) sort).
    { intros (c & []%in_cores & each)%existsb_exists. right. right. exists c.
      repeat split; try assumption. induction s; simpl in *; passed; [apply within_zero|].
      apply within_sum; eauto using fits_within, fits_up, value_fits. }
    destruct s as [|i []]; [intro; now apply fits_zero | | assumption].
    rewrite total_one. eauto using fits_up, value_fits.
  Qed.

  Lemma keeps_sorts_sound norm b rho : sound_norm norm -> keeps_sorts norm b = true ->
    fine sg m rho -> fine sg m (under rho (sub_of b)).
  Proof.
    unfold keeps_sorts. rewrite forallb_forall. intros sound each is_fine.
    apply under_fine; [assumption|]. intro x. unfold Algebra.under.
    destruct (sub_of_cases b x) as [-> | (i & s & E%each & <- & ->)]; [apply is_fine|].
    rewrite ev_term_of, <- sound by assumption. apply sum_fits_sound; [apply is_fine | assumption].
  Qed.

  Definition sound_law {L} (law : (sum -> sum) -> L -> option (positive * sum)) : Prop :=
    forall norm l i s rho, sound_norm norm -> law norm l = Some (i, s) -> fine sg m rho ->
    value rho i = total (value rho) s.

  Lemma expand_sound known :
    (forall i s rho, get i known = Some s -> fine sg m rho -> value rho i = total (value rho) s) ->
    sound_norm (expand known).
  Proof.
    intros each rho s ?. unfold expand. rewrite total_reduce. induction s as [|i s IH]; [easy|].
    cbn [flat_map total]. rewrite total_app, IH. f_equal.
    unfold sum in *. destruct (get i known) eqn:E; [symmetry; eauto | apply total_one].
  Qed.

  Lemma normal_forms_sound {L} law steps result :
    @sound_law L law -> normal_forms_by law Leaf steps = Some result -> sound_norm (expand result).
  Proof.
    intro sound. set (known := Leaf). assert (so_far : forall i s rho,
      get i known = Some s -> fine sg m rho -> value rho i = total (value rho) s).
    { intro. unfold known. now rewrite get_leaf. }
    clearbody known. revert known so_far.
    induction steps as [|step steps IH]; intros known so_far;
      assert (norm := expand_sound _ so_far);
      cbn [normal_forms_by]; [now intros [= <-]|].
    destruct (identify _ _ _) as [[i s]|] eqn:E; [|discriminate]. apply IH. intros k t rho.
    rewrite get_put. destruct (Pos.eqb_spec k i) as [->|]; [|apply so_far]. intros [= <-] ?.
    rewrite norm by assumption. destruct step as [a b|]; cbn [identify] in E; [|eauto].
    destruct (app_at a) as [[f ss]|] eqn:Ea, (app_at b) as [[g ts]|] eqn:Eb; try discriminate.
    destruct (String.eqb_spec f g) as [<-|], (existsb _ _) eqn:found; try discriminate.
    injection E as <- <-. apply existsb_exists in found as (us & way & same).
    rewrite total_one, (value_app _ _ _ _ Ea), (value_app _ _ _ _ Eb).
    rewrite <- (all2_map _ (total (value rho)) _ _ _ same) by eauto using equal_sound.
    symmetry. apply laws. rewrite orders_map. now apply in_map.
  Qed.
End Table.
