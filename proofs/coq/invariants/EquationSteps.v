(* The steps by which a case comes by equations, and solves them. Each gives cases that cover it. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Patterns.
From Xorcert Require Import Language Forms Rigidity Generated Cases.
Import ListNotations.
Local Open Scope N_scope.

(* Pairs of an old variable and a new one. *)
Definition renaming := list (positive * positive).

Definition forth (r : renaming) (x : positive) : positive :=
  match assoc r x with Some y => y | None => x end.

Definition inverse : renaming -> renaming := map (fun e => (snd e, fst e)).

Definition pairs (ss ts : list expr) : list expr :=
  map (fun p => plus (fst p) (snd p)) (combine ss ts).

(* Equations with a complete set of unifiers, which the checker of unification has confirmed. *)
Record solution := Solution { unknowns : list var; posed : equations; unifiers : list sub }.

Section Steps.
  Context {L : language}.

  Definition bind_step (st : state) (x : positive) (t : expr) : option (list state) :=
    let? es := seek st (plus [Var x] t) (unsolved st) in
    let h := on_vars [(x, t)] in let k := so_far st in
    Some [State (Knowing (wanted k) (known k) (map (rebuild h) (stuck k))) es
      ((x, t) :: map (fun e => (fst e, image h (snd e))) (bound st))].

  Definition cancel_step (st : state) (e : expr) (a : form) (listed : list form) :=
    let? es := seek st e (unsolved st) in
    let k := so_far st in
    if rigid (stuck k) a &&& partners (stuck k) a (plus [a] e) listed
    then Some (map (fun b => State k (plus [a] [b] :: plus (plus [a] [b]) e :: es) (bound st))
      listed)
    else None.

  Definition commute_step (st : state) (f : positive) (ss ts : list expr) :=
    let? es := seek st (plus [apply f ss] [apply f ts]) (unsolved st) in
    let k := so_far st in
    if rigid (stuck k) (apply f ss) &&& rigid (stuck k) (apply f ts)
    then Some (map (fun us => State k (pairs ss us ++ es) (bound st)) [ts; rev ts]) else None.

  Definition unifier (p : solution) (sigma : sub) : bindings :=
    map (fun x => (number x, encode (sigma x))) (unknowns p).

  Definition brings_new (k : knowledge) (b : bindings) : bool :=
    let used := occurs_in (map snd b) in
    all_vars used (map snd b) &&&
    all_vars (fun x => if assoc b x then true else negb (used x)) (terms_of k).

  Definition solve_step (st : state) (p : solution) :=
    let have := flat_map (refresh st) (unsolved st) in
    let calm := stuck (so_far st) in let k := settle st in
    let follows e := all_stuck calm e &&&
      every (fun part => any (same_expr part) have) (pieces depth_limit calm e) in
    if every (fun e => follows (encode (fst e +' snd e))) (posed p) &&&
      every (fun sigma => brings_new k (unifier p sigma)) (unifiers p)
    then Some (map (fun sigma => opened (carry (on_vars (unifier p sigma)) k) []) (unifiers p))
    else None.

  Definition equate_step (k : knowledge) (s t : expr) :=
    if holds k (equals_is, [s; t]) then Some [opened k [plus s t]] else None.

  Definition differ_step (k : knowledge) (s t : expr) :=
    Some [opened (aim (dif_is, [[]; []]) k) [plus s t];
          opened (learn [(dif_is, [s; t])] Unrelated [] k) []].

  Definition widens : renaming -> bool := every (fun e => below sg (sort (fst e)) (sort (snd e))).

  Definition rename_step (k : knowledge) (r : renaming) :=
    let back := inverse r in
    if widens r &&& all_vars (fun x => Pos.eqb (forth back (forth r x)) x) (terms_of k)
    then Some [opened (carry (on_vars (map (fun e => (fst e, [Var (snd e)])) r)) k) []] else None.

  (* A rule's left arguments and its right side, with the arguments that they are to match. *)
  Definition narrowing := (list term * term * list expr)%type.

  Definition narrowings (f : positive) (args : list expr) : list narrowing :=
    flat_map (fun rule => match fst rule with
      | App g ls => if String.eqb g (name f) &&& Nat.eqb (length ls) (length args)
        then map (fun us => (ls, snd rule, us)) (orders sg g args) else []
      | _ => []
      end) rewrites.

  Definition inner_applications (ls : list term) : list term :=
    filter (fun t => match t with App g _ => has_rules sg g | _ => false end)
      (flat_map subterms ls).

  Definition renames (k : knowledge) (args : list expr) (e : narrowing * renaming) : bool :=
    let '(ls, r, _, new) := e in let back := inverse new in
    widens new &&& all_vars (fun y => if assoc back y then false else true) (terms_of k ++ args) &&&
    every (fun x => match assoc back (forth new (number x)) with
      | Some old => Pos.eqb old (number x)
      | None => false
      end) (flat_map vars (r :: ls ++ inner_applications ls)).

  Definition rewritten_case (k : knowledge) (t : form) (e : narrowing * renaming) : state :=
    let '(ls, r, us, new) := e in
    let renamed := encode_with (fun x => forth new (number x)) in
    let right := renamed r in
    opened (learn [] Unrelated (flat_map renamed (inner_applications ls))
      (carry (fun a => if same_form a t then Some right else None) k)) (pairs us (map renamed ls)).

  Definition unfold_step (k : knowledge) (f : positive) (args : list expr) (news : list renaming) :=
    let due := narrowings f args in let t := apply f args in
    if Nat.eqb (length due) (length news) &&& every (renames k args) (combine due news)
    then Some (opened (learn [] Unrelated [t] k) [] :: map (rewritten_case k t) (combine due news))
    else None.

  Definition reducible_step (k : knowledge) (rule : positive) (b : bindings) :
    option (list state) :=
    let? (l, _) := item rewrites rule in
    if keeps_sorts b &&& all_stuck (stuck k) (image (on_vars b) (encode l)) then Some [] else None.

  Context {M : algebra}.
  Local Notation value := (val sym).

  Definition proper (mu : valuation) : Prop := sorted sg mu /\ forall x, normal (mu x).

  Definition solved (p : solution) : Prop := forall mu, proper mu ->
    (forall s t, In (s, t) (posed p) -> ev (atom sg) mu s = ev (atom sg) mu t) ->
    exists sigma gamma, In sigma (unifiers p) /\ proper gamma /\
      forall x, In x (unknowns p) -> mu x = ev sym gamma (sigma x).

  Lemma typed_sorted rho : typed rho -> sorted sg (fun x => rho (number x)).
  Proof. intros H x. specialize (H (number x)). now rewrite name_number in H. Qed.

  Lemma fine_proper rho : fine rho -> proper (fun x => rho (number x)).
  Proof. intros []. split; auto using typed_sorted. Qed.

  Lemma proper_fine mu : proper mu -> fine (fun i => mu (name i)).
  Proof. intros []. split; intro; auto. Qed.

  Lemma pairs_zero rho ss ts : map (value rho) ss = map (value rho) ts ->
    all_zero rho (pairs ss ts).
  Proof.
    intros same e (p & <- & ?)%in_map_iff. apply (pairwise rho ss ts); try assumption.
    apply (f_equal (@length N)) in same. now rewrite !map_length in same.
  Qed.

  Lemma plus_zero rho s t : value rho (plus s t) = 0 <-> value rho s = value rho t.
  Proof. rewrite val_plus. apply N.lxor_eq_0_iff. Qed.

  Definition moved (r : renaming) (mu rho : values) : values :=
    fun y => match assoc (inverse r) y with Some x => mu x | None => rho y end.

  Lemma moved_fine r mu rho : widens r = true -> fine mu -> fine rho -> fine (moved r mu rho).
  Proof.
    intros H [] []. split; intro y; unfold moved; destruct (assoc _ y) eqn:E; auto.
    apply assoc_in, in_map_iff in E as (e & [= <- <-] & wider%(every_in _ _ _ H)).
    rewrite !sort_name in wider. eapply fits_up; eauto using is_ordered.
  Qed.

  Variables (fr : frame) (base : fact -> Prop) (size : nat) (G : Prop) (rho : values).
  Local Notation covers := (covers fr base size G).
  Local Notation true_of := (true_of fr base size G).

  Section Solving.
    Variable st : state.
    Hypothesis alive : live fr base size G rho st.

    Lemma covers_seek e next :
      (forall es, value rho e = 0 -> all_zero rho es -> covers (next es)) ->
      covers (let? es := seek st e (unsolved st) in next es).
    Proof.
      intro H. destruct (seek _ _ _) eqn:E; [|easy].
      destruct (seek_zero _ _ _ _ _ _ _ alive _ _ (live_zero _ _ _ _ _ _ alive) E). now apply H.
    Qed.

    Lemma bind_sound x t : covers (bind_step st x t).
    Proof.
      apply covers_seek. intros es same%plus_zero ?. rewrite val_one in same.
      assert (C : carries sym (on_vars [(x, t)]) rho rho)
        by (apply bound_carries; now intros ? ? [[= <- <-]|[]]).
      eapply (covers_one _ _ _ _ rho); [now left|]. destruct alive as [? [] ? old].
      split; cbn [so_far unsolved bound]; [assumption | split; try assumption | assumption |].
      - intros a (b & <- & ?)%in_map_iff. apply (calm_rebuild _ _ _ _ C). auto.
      - intros y u [[= <- <-] | ([] & [= <- <-] & ?)%in_map_iff]; [easy|].
        rewrite (val_image _ sym_commutes _ _ _ _ C). auto.
    Qed.

    Lemma cancel_sound e a listed : covers (cancel_step st e a listed).
    Proof.
      apply covers_seek. intros es zero ?. apply covers_if. intros [one others]%both.
      destruct alive as [ok true _ ?]. assert (calm := stuck_calm _ _ _ _ _ _ true).
      destruct (rigid_single _ _ _ ok calm one) as [k power].
      destruct (partners_sound _ _ ok calm _ _ _ _ one others power) as (b & listed_b & same).
      { now rewrite val_plus, zero, val_one, power, N.lxor_0_r, N.pow2_bits_true. }
      eapply (covers_one _ _ _ _ rho); [apply in_map, listed_b|]. split; try assumption.
      assert (E : value rho (plus [a] [b]) = 0) by (apply plus_zero; now rewrite !val_one).
      intros p [<- | [<- |]]; auto. apply plus_zero. congruence.
    Qed.

    Lemma commute_sound f ss ts : covers (commute_step st f ss ts).
    Proof.
      apply covers_seek. intros es same%plus_zero ?. apply covers_if. intros [one other]%both.
      destruct alive as [ok true _ ?]. assert (calm := stuck_calm _ _ _ _ _ _ true).
      assert (power : forall args, rigid (stuck (so_far st)) (apply f args) = Datatypes.true ->
        worth sym rho (apply f args) = 2 ^ place sg (name f) (map (value rho) args)).
      { intro args. destruct (apply_orders f args) as (us & -> & ?).
        intros ->%(rigid_ap rho); [|easy].
        f_equal. apply place_orders. rewrite orders_map. now apply in_map. }
      rewrite !val_one, !power in same by assumption. apply power_inj, place_inj in same as [_ way].
      assert (exists us, In us [ts; rev ts] /\ map (value rho) ss = map (value rho) us)
        as (us & F & E).
      { apply in_orders in way as [| (_ & u & v & -> & E)]; [exists ts | exists (rev ts)];
          rewrite ?map_rev, ?E; cbn; auto. }
      eapply (covers_one _ _ _ _ rho); [apply in_map, F|]. split; try assumption.
      intros e [|]%in_app_or; [eapply pairs_zero; eassumption | auto].
    Qed.

    Lemma solve_sound p : solved p -> covers (solve_step st p).
    Proof.
      intro complete. apply covers_if. intros [follow new]%both.
      assert (ok := live_fine _ _ _ _ _ _ alive).
      assert (calm := stuck_calm _ _ _ _ _ _ (live_true _ _ _ _ _ _ alive)).
      destruct (complete _ (fine_proper _ ok)) as (sigma & gamma & listed & ?%proper_fine & same).
      { intros s t [inert each]%(every_in _ _ _ follow)%both. apply N.lxor_eq.
        change (ev (atom sg) (fun x => rho (number x)) (s +' t) = 0).
        rewrite <- (val_encode _ atom_commutes). refine (eq_trans (stuck_inert _ _ calm _ inert) _).
        apply (pieces_exact _ _ calm depth_limit).
        intros e (? & (e' & ? & ?)%in_flat_map & <-%same_expr_eq)%(every_in _ _ _ each)%any_some.
        eapply refresh_zero; try eassumption. now apply alive. }
      apply (every_in _ _ _ new) in listed as fresh. apply both in fresh as [own apart].
      set (b := unifier p sigma) in *. set (used := occurs_in (map snd b)) in *.
      set (rho' := mix used (fun i => gamma (name i)) rho).
      eapply (covers_one _ _ _ _ rho'); [apply in_map, listed|].
      apply opened_live; [apply mix_fine; assumption | | intros ? []].
      eapply carry_true; [apply after_carries|].
      eapply true_agree, settle_true, alive; [|exact apart].
      intro x. unfold after. fold b. destruct (assoc b x) as [t|] eqn:E; [intros _ | apply mix_out].
      apply assoc_in in E. unfold rho'.
      rewrite (val_agree _ _ _ _ (mix_in used _ rho) _ t own (in_map snd _ _ E)).
      apply in_map_iff in E as (y & [= <- <-] & ?). cbn [snd].
      now rewrite (val_named _ sym_commutes), same.
    Qed.
  End Solving.

  Variable k : knowledge.
  Hypotheses (ground : grounded fr base) (ok : fine rho) (is_true : true_of rho k).

  Lemma equate_sound s t : covers (equate_step k s t).
  Proof.
    apply covers_if. intros same%(holds_inside _ _ _ _ _ _ _ ground is_true). apply ground in same.
    eapply covers_one; [now left|]. apply opened_live; try eassumption.
    intros e [<-|[]]. now apply plus_zero.
  Qed.

  Lemma differ_sound s t : covers (differ_step k s t).
  Proof.
    destruct (N.eq_dec (value rho s) (value rho t)).
    - eapply covers_one; [now left|]. apply opened_live; [eassumption | |].
      + destruct is_true. split; try assumption. now intros ?%ground.
      + intros ? [<-|[]]. now apply plus_zero.
    - eapply covers_one; [now right; left|]. apply opened_live; [eassumption | | easy].
      apply learn_one; [assumption | now apply ground].
  Qed.

  Lemma rename_sound r : covers (rename_step k r).
  Proof.
    apply covers_if. intros [? apart]%both.
    apply (covers_next _ _ _ _ (moved r rho rho)); [now apply moved_fine|].
    eapply carry_true; [apply after_carries|]. eapply true_agree; [|exact apart | eassumption].
    intros x E%Pos.eqb_eq. transitivity (moved r rho rho (forth r x)).
    - unfold after, forth. generalize (moved r rho rho). clear. intro mu.
      induction r as [|[y z] r IH]; [reflexivity|]. cbn [map assoc fst snd].
      destruct (Pos.eqb x y); [apply val_one | exact IH].
    - unfold moved. unfold forth at 1 in E. destruct (assoc (inverse r) _); congruence.
  Qed.

  Lemma unfold_sound f args news : covers (unfold_step k f args news).
  Proof.
    apply covers_if. intros [long%Nat.eqb_eq each]%both.
    destruct (stuck_or_rewritten (name f) (map (value rho) args))
      as [calm | (ls & r & mu & rule & typed & good & way & result & inner)].
    { intros v (t & <- & _)%in_map_iff. now apply val_normal. }
    { eapply covers_one; [now left|]. apply opened_live; [eassumption | | easy].
      apply learn_true; try easy. intros a [<-|[]]. now apply calm_apply. }
    assert (arity := orders_length _ _ _ _ way). rewrite !map_length in arity.
    rewrite orders_map in way. apply in_map_iff in way as (us & matched & way).
    assert (due : In (ls, r, us) (narrowings f args)).
    { apply in_flat_map. eexists. split; [exact rule|]. cbn [fst snd]. unfold expr in *.
      rewrite String.eqb_refl, arity, Nat.eqb_refl. now apply in_map. }
    assert (exists new, In (ls, r, us, new) (combine (narrowings f args) news)) as [new listed].
    { clear - due long. revert news long. induction (narrowings f args) as [|a l IH]; [easy|].
      intros [|b news]; [easy|]. intros [= long]. cbn. destruct due as [->|due]; [eauto|].
      destruct (IH due _ long). eauto. }
    apply (every_in _ _ _ each) in listed as fresh. apply both in fresh as [[? apart]%both back].
    set (rho' := moved new (fun i => mu (name i)) rho). set (v x := forth new (number x)).
    assert (kept : forall y, (if assoc (inverse new) y then false else true) = true ->
      rho' y = rho y).
    { intro y. unfold rho', moved. now destruct (assoc _ y). }
    assert (renamed : forall t, In t (r :: ls ++ inner_applications ls) ->
      forall x, In x (vars t) -> rho' (v x) = mu x).
    { intros t ? x ?. lapply (every_in _ _ x back); [|apply in_flat_map; eauto].
      unfold rho', moved, v.
      destruct (assoc _ _); [|easy]. intros ->%Pos.eqb_eq. now rewrite name_number. }
    assert (values : forall t, (forall x, In x (vars t) -> rho' (v x) = mu x) ->
      value rho' (encode_with v t) = ev sym mu t).
    { intros. rewrite (val_encode _ sym_commutes). now apply ev_agree. }
    change (forallb (every (every_var (fun y => if assoc (inverse new) y then false else true)))
      (terms_of k ++ args) = true) in apart.
    rewrite forallb_app in apart. apply andb_prop in apart as [old arguments].
    eapply (covers_one _ _ _ _ rho'); [right; apply in_map, listed|]. apply opened_live.
    - apply moved_fine; try assumption. now apply proper_fine.
    - apply learn_true; [|easy|].
      + apply (carry_true _ _ _ _ _ rho'); [|exact (true_agree _ _ _ _ _ _ kept _ _ old is_true)].
        split; [|easy].
        intros a t. destruct (same_form _ _) eqn:E; [apply same_form_eq in E as -> | easy].
        intros [= <-]. rewrite (worth_apply _ sym_commutes), (args_agree _ _ _ _ kept _ arguments),
          result.
        apply values, renamed. now left.
      + intros a ([| |g ts|] & inside & H')%in_flat_map; apply filter_In in inside as found;
          try now destruct found.
        destruct H' as [<-|[]]. apply calm_apply. cbn [calm]. rewrite name_number, map_map.
        rewrite (map_ext_in _ (ev sym mu)); [apply inner, found|]. intros t ?. apply values.
        intros x ?. apply (renamed (App g ts));
          [right; auto using in_or_app | apply in_flat_map; eauto].
    - apply pairs_zero. rewrite map_map, (map_ext_in _ (ev sym mu) ls), <- matched.
      + apply map_ext_in. intros t ?%(orders_in _ _ _ _ _ way).
        now apply (val_agree _ _ _ _ kept args).
      + intros. apply values, renamed. right. auto using in_or_app.
  Qed.

  Lemma reducible_sound rule b : covers (reducible_step k rule b).
  Proof.
    unfold reducible_step. destruct (item _ _) as [[l r]|] eqn:E; [apply item_in in E | easy].
    apply covers_if. intros [sorts inert]%both. exfalso.
    apply (redex_abnormal _ _ _ E (typed_sorted _ (after_typed _ atom_fits _ _ (proj1 ok) sorts))).
    rewrite <- (val_encode _ atom_commutes),
      <- (val_image _ atom_commutes _ _ _ _ (after_carries _ _ _)).
    erewrite stuck_inert; [now apply val_normal | apply is_true | exact inert].
  Qed.
End Steps.
