(* What it means for a solution to lie on a branch, and that each rule keeps it on one. *)

From Coq Require Import Bool PeanoNat NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Semantics Table Tutte Checker.
Import ListNotations.
Local Open Scope N_scope.

Lemma same_pair_eq p q : same_pair p q = true -> p = q.
Proof.
  destruct p, q. unfold same_pair. cbn [fst snd].
  destruct (Pos.eqb_spec p p1); [intros ->%Pos.eqb_eq; congruence | easy].
Qed.

Lemma greatest {A} (rank : A -> N) l : forall a,
  exists m, In m (a :: l) /\ forall b, In b (a :: l) -> rank b <= rank m.
Proof.
  induction l as [|a' l IH]; intro a.
  - exists a. split; [now left|]. intros b [<-|[]]. apply N.le_refl.
  - destruct (IH a') as (m & inside & above), (N.le_ge_cases (rank a) (rank m)).
    + exists m. split; [now right|]. intros b [<-|]; auto.
    + exists a. split; [now left|]. intros b [<-|]; eauto using N.le_refl, N.le_trans.
Qed.

Lemma map_combine {A B} (f : A -> B) l : forall r, length l = length r ->
  (map f l = map f r <-> Forall (fun e => f (fst e) = f (snd e)) (combine l r)).
Proof.
  induction l; intros [|b r] [=]; simpl; [easy|]. rewrite Forall_cons_iff, <- IHl by assumption.
  split; [now intros [=] | now intros [E ->]; f_equal].
Qed.

Lemma in_values {A} (a : A) t :
  forall rest, In a rest \/ (exists i, get i t = Some a) -> In a (values t rest).
Proof.
  induction t as [|even IHe here odd IHo]; intros rest H; cbn [values].
  - destruct H as [|[i H]]; [assumption | now rewrite get_leaf in H].
  - apply IHe. destruct H as [|[[i|i|] H]]; cbn [get] in *; eauto; left; destruct here; simpl;
      eauto; try discriminate. left. congruence.
Qed.

(* The context tells the truth about its table. *)
Record truthful (sg : signature) (m : semantics) (cx : context) (terms : trie term) : Prop := {
  is_lawful : lawful sg m;
  is_faithful : faithful (atoms_of cx) terms;
  norm_sound : sound_norm terms sg m (norm cx);
  masks_sound : sound_masks terms m (class cx) (masks cx) }.

Section Soundness.
  Context {sg : signature} {m : semantics} {cx : context} {terms : trie term}.
  Hypothesis honest : truthful sg m cx terms.
  Local Notation tb := (atoms_of cx).
  Local Notation value := (value terms m).
  Local Notation sort_of := (sort_of_atom tb sg).
  Let laws := is_lawful _ _ _ _ honest.
  Let order := sorts_ordered _ _ laws.
  Let exact := is_faithful _ _ _ _ honest.

  Definition coincide (rho : valuation) (p : atom_pair) : Prop :=
    value rho (fst p) = value rho (snd p).

  (* The value is one atom: for an application, that symbol on the values of its arguments. *)
  Definition one_atom (rho : valuation) (i : positive) : Prop :=
    match app_at tb i with
    | Some (f, args) => value rho i = atom sg f (map (total (value rho)) args)
    | None => single (value rho i)
    end.

  (* The solution with these values lies on this branch. *)
  Record live (rho : valuation) (b : branch) : Prop := {
    live_fine : fine sg m rho;
    live_facts i s : get i (facts b) = Some s -> total (value rho) s = 0;
    live_apart p : In p (excluded b) -> ~ coincide rho p;
    live_rigid i : In i (made_rigid b) -> one_atom rho i }.

  Lemma add_live rho b s : live rho b -> total (value rho) s = 0 -> live rho (add_fact s b).
  Proof.
    intros [? hold ? ?] zero. split; try assumption. intros i t. simpl. rewrite get_put.
    destruct (Pos.eqb i (next b)); [now intros [= <-] | apply hold].
  Qed.

  Lemma add_all_live rho l : forall b, live rho b ->
    (forall s, In s l -> total (value rho) s = 0) -> live rho (add_facts l b).
  Proof. induction l; simpl; auto using add_live. Qed.

  Lemma exclude_live rho b p : live rho b -> ~ coincide rho p -> live rho (exclude p b).
  Proof. intros [] ?. split; try assumption. intros q [<-|]; auto. Qed.

  Lemma rigid_live rho b l :
    live rho b -> (forall i, In i l -> one_atom rho i) -> live rho (make_rigid l b).
  Proof. intros [] ?. split; try assumption. intros i [|]%in_app_or; auto. Qed.

  Lemma either_coincide rho p q : either_way p q = true -> coincide rho p <-> coincide rho q.
  Proof.
    unfold either_way. destruct (same_pair p q) eqn:E; [now apply same_pair_eq in E as ->|].
    intros <-%same_pair_eq. unfold coincide. now split.
  Qed.

  Lemma among_apart rho b p : live rho b -> among p (excluded b) = true -> ~ coincide rho p.
  Proof. intros alive (q & ? & ->%(either_coincide rho))%existsb_exists. now apply alive. Qed.

  Lemma follows_sound rho b ps s :
    live rho b -> follows cx b ps s = true -> total (value rho) s = 0.
  Proof.
    intro alive. unfold follows, sends. destruct (gather _ ps) as [t|] eqn:E; [|discriminate].
    intros <-%(equal_sound terms sg m _ rho); [|apply honest | apply alive].
    revert t E. apply (gather_all (fun n => n = 0)); [easy | now intros ? ? -> -> | apply alive].
  Qed.

  Lemma atom_fits rho i : fine sg m rho -> fits sg (value rho i) (sort_of i).
  Proof. intros []. now apply value_fits. Qed.

  Lemma variable_named i : is_variable cx i = true -> node_at tb i = Some (NVar (name_at tb i)).
  Proof. unfold is_variable, name_at. now destruct (node_at tb i) as [[]|]. Qed.

  Lemma rigid_sound rho b i : live rho b -> rigid sg cx b i = true -> one_atom rho i.
  Proof.
    intro alive. unfold rigid. destruct (match node_at tb i with Some _ => _ | _ => _ end) eqn:H.
    2: { intros (j & ? & ->%Pos.eqb_eq)%existsb_exists. now apply alive. }
    intros _. generalize (atom_fits rho i (live_fine _ _ alive)), (value_app _ _ m exact rho i).
    unfold one_atom, app_at, sort_of_atom.
    destruct (node_at tb i) as [[x|f args]|]; [| |easy]; apply negb_true_iff in H.
    - intros [[] | [[] | (c & ? & ? & _)]] _; [assumption | congruence |].
      rewrite (below_trans _ order _ c) in H; auto using zero_below. easy.
    - intros _ E. rewrite (E _ _ eq_refl). now apply laws.
  Qed.

  Lemma one_single rho i : one_atom rho i -> single (value rho i).
  Proof. unfold one_atom. destruct (app_at tb i) as [[]|]; [now eexists; eassumption | easy]. Qed.

  Lemma aligned_inv t u f args : aligned cx t u = Some (f, args) -> exists ss ts,
    app_at tb t = Some (f, ss) /\ app_at tb u = Some (f, ts) /\ length ss = length ts /\
    args = combine ss ts.
  Proof.
    unfold aligned. destruct (app_at tb t) as [[g ss]|], (app_at tb u) as [[h ts]|];
      try discriminate.
    destruct (String.eqb_spec g h) as [->|], (Nat.eqb_spec (length ss) (length ts));
      intros [= <- <-].
    eauto 6.
  Qed.

  Lemma decompose_sound rho t u f args : aligned cx t u = Some (f, args) -> commutes sg f = false ->
    one_atom rho t -> one_atom rho u -> coincide rho (t, u) ->
    forall l r, In (l, r) args -> total (value rho) l = total (value rho) r.
  Proof.
    intros (ss & ts & Et & Eu & ? & ->)%aligned_inv straight. unfold one_atom, coincide.
    cbn [fst snd].
    rewrite Et, Eu. intros -> -> [_ [E | []]%in_orders]%power_inj%place_inj; [|congruence].
    rewrite map_combine, Forall_forall in E by assumption. intros l r. apply (E (l, r)).
  Qed.

  Lemma inside_sound rho t u k : fine sg m rho -> one_atom rho t -> value rho t = 2 ^ k ->
    N.testbit (value rho u) k = true -> exists s, In s (inside sg cx t u) /\
      fits sg (value rho t) s.
  Proof.
    intros is_fine one E bit. assert (own := atom_fits rho t is_fine).
    apply (fits_within _ order _ _ (atom_fits rho u is_fine)) in bit. unfold inside, one_atom in *.
    destruct (app_at tb t) as [[f args]|] eqn:Et.
    - rewrite E in one. apply power_inj in one as ->. rewrite sort_at_place in bit.
      replace (sort_named sg f) with (sort_of t) in bit;
        [rewrite bit; exists (sort_of t); simpl; auto|].
      unfold sort_of_atom, app_at in *. now destruct (node_at tb t) as [[]|]; inversion Et.
    - apply (fits_meet _ order); [assumption|]. rewrite E. now apply fits_power.
  Qed.

  Lemma may_equal_sound rho t u : fine sg m rho -> one_atom rho t -> one_atom rho u ->
    coincide rho (t, u) -> may_equal sg cx t u = true.
  Proof.
    intros is_fine Ht Hu same. unfold coincide in same. cbn [fst snd] in same.
    destruct (one_single _ _ Ht) as [k E]. assert (bit := N.pow2_bits_true k).
    destruct (inside_sound rho t u k) as (s & in_u & _); [easy .. | congruence |].
    destruct (inside_sound rho u t k) as (s' & in_t & _); [easy | easy | congruence .. |].
    unfold may_equal, aligned, one_atom in *.
    destruct (app_at tb t) as [[f ss]|], (app_at tb u) as [[g ts]|];
      [| now destruct (inside sg cx t u) | now destruct (inside sg cx u t)
       | now destruct (inside sg cx t u)].
    rewrite Ht, Hu in same. apply power_inj, place_inj in same as [-> long%orders_length].
    rewrite !map_length in long. apply Nat.eqb_eq in long. unfold sum in *.
    now rewrite String.eqb_refl, long.
  Qed.

  Lemma clashes_sound rho b fuel : live rho b -> forall seen todo,
    clashes sg cx b fuel seen todo = true -> ~ Forall (coincide rho) todo.
  Proof.
    intro alive. induction fuel as [|fuel IH]; intros seen [|[t u] todo]; try discriminate.
    cbn [clashes]. intros H [same rest]%Forall_cons_iff.
    destruct (_ || _) eqn:skip in H; [now apply (IH _ _ H)|].
    apply orb_false_elim in skip as [[_ [Ht Hu]%negb_false_iff%andb_prop]%orb_false_elim _].
    apply (rigid_sound rho) in Ht, Hu; try assumption.
    rewrite (may_equal_sound rho) in H by (assumption || apply alive).
    apply (IH _ _ H), Forall_app. split; [|assumption].
    destruct (aligned cx t u) as [[f args]|] eqn:E; [|constructor].
    destruct (commutes sg f) eqn:straight; [constructor|]. apply Forall_forall.
    intros p ([l r] & each & inside)%in_flat_map. eapply decompose_sound in each; try eassumption.
    destruct l as [|? []], r as [|? []]; try easy. destruct inside as [<-|[]].
    now rewrite !total_one in each.
  Qed.

  Lemma pairing_sound rho b ps removed groups :
    live rho b -> pairing sg cx b ps removed groups <> true.
  Proof.
    intros alive [[[few%Nat.ltb_lt each]%andb_prop zero]%andb_prop apart]%andb_prop.
    rewrite forallb_forall in each. apply Nat.lt_nge in few. apply few, (partners (value rho));
      eauto using follows_sound, one_single, rigid_sound.
    clear few each zero. induction groups as [|g rest IH]; [exact I|].
    apply andb_prop in apart as [[odd%negb_true_iff ?]%andb_prop apart]. repeat split; auto.
    rewrite forallb_forall in apart. intros t u G%apart. rewrite forallb_forall in G. intros F%G.
    destruct (clashes _ _ _ _ _ _) eqn:clash in F; [|exact (among_apart _ _ _ alive F)].
    intro. apply (clashes_sound _ _ _ alive _ _ clash). now repeat constructor.
  Qed.

  (* New variables *)

  Definition changes (news : sum) (rho rho' : valuation) : Prop :=
    forall x, ~ In x (map (name_at tb) news) -> rho' x = rho x.

  (* These values differ from `start` only in variables that steps may introduce. *)
  Definition extends (start rho : valuation) : Prop := forall x, class cx x <= 1 -> rho x = start x.

  Lemma new_sound rho rho' b subject news : are_new cx b subject news = true ->
    live rho b -> fine sg m rho' -> changes news rho rho' ->
    live rho' b /\ extends rho rho' /\ (forall i, In i subject -> value rho' i = value rho i) /\
    forall i, In i news -> is_variable cx i = true.
  Proof.
    unfold are_new. destruct (mask_of _ _) as [mask|] eqn:E; [|discriminate].
    rewrite forallb_forall. intros each [_ hold apart one] is_fine others.
    assert (same : forall i, In i (subject ++ spoken_of cx b) -> value rho' i = value rho i).
    { eapply mask_of_sound; [apply honest | eassumption |]. intros x used. apply others.
      intros (i & <- & [_ F]%each%andb_prop)%in_map_iff. now rewrite used in F. }
    unfold spoken_of in same. repeat setoid_rewrite in_app_iff in same. repeat apply conj; auto.
    - split; [assumption | | |].
      + intros i s F. rewrite <- (hold _ _ F). apply total_ext. intros j ?. apply same.
        right. left. apply in_concat. exists s. eauto using (@in_values sum).
      + intros p inside. unfold coincide. rewrite !same; [now apply apart | ..];
          right; right; left; apply in_flat_map; exists p; simpl; auto.
      + intros i inside. generalize (one i inside).
        assert (kept : forall j, In j (with_arguments cx i) -> value rho' j = value rho j).
        { intros. apply same. do 3 right. apply in_flat_map. eauto. }
        unfold one_atom, with_arguments in *. rewrite kept by now left.
        destruct (app_at tb i) as [[f args]|]; [|easy]. intros ->. f_equal. apply map_ext_in.
        intros s ?. apply total_ext. intros j ?. symmetry. apply kept. right. apply in_concat.
        eauto.
    - intros x low. apply others. intros (i & <- & [[_ F]%andb_prop _]%each%andb_prop)%in_map_iff.
      now apply N.ltb_lt, N.lt_nge in F.
    - now intros i [[? _]%andb_prop _]%each%andb_prop.
  Qed.

  (* Giving one new variable the value of a sum. *)
  Lemma define_sound rho b s new : are_new cx b s [new] = true -> live rho b ->
    fits sg (total (value rho) s) (sort_of new) ->
    exists rho', extends rho rho' /\ live rho' b /\ value rho' new = total (value rho) s /\
      forall i, In i s -> value rho' i = value rho i.
  Proof.
    intros fresh alive typed.
    assert (named : node_at tb new = Some (NVar (name_at tb new))).
    { apply variable_named. unfold are_new in fresh. cbn [forallb] in fresh. now passed. }
    set (rho' := under (symbol m) rho (sub_of tb terms [(new, s)])).
    assert (E : forall x, rho' x = if String.eqb x (name_at tb new) then total (value rho) s else
      rho x).
    { intro x. unfold rho', under, sub_of. simpl.
      destruct (String.eqb _ _); auto using ev_term_of. }
    destruct (new_sound rho rho' _ _ _ fresh alive) as (? & ? & ? & _).
    - apply under_fine; [apply alive|]. intro x. fold rho'. rewrite E.
      destruct (String.eqb_spec x (name_at tb new)) as [->|]; [|apply alive].
      unfold sort_of_atom in typed. now rewrite named in typed.
    - intros x other. rewrite E. destruct (String.eqb_spec x (name_at tb new)); [|easy].
      destruct other. now left.
    - exists rho'. now rewrite (value_var _ _ _ exact _ _ _ named), E, String.eqb_refl.
  Qed.

  (* Steps *)

  Context {E : Type}.

  Definition reaches (rho : valuation) (b : branch) : Prop :=
    exists rho', extends rho rho' /\ live rho' b.

  Lemma live_reaches rho b : live rho b -> reaches rho b.
  Proof. now exists rho. Qed.

  Definition happens (rho : valuation) (c : case E) : Prop :=
    match c with
    | Equal p => coincide rho p
    | Unequal p => ~ coincide rho p
    | Fits x sort => fits sg (value rho x) sort
    | Opens open => forall e b, open e = Some b -> reaches rho b
    end.

  (* The solution goes on in the outcome, unless it is `done` with. *)
  Definition keeps (done : Prop) (rho : valuation) (o : outcome E) : Prop :=
    match o with
    | Invalid => True
    | Go b cases => reaches rho b \/ Exists (happens rho) cases
    | Split cases => done \/ Exists (happens rho) cases
    end.

  Lemma keeps_provided done rho test o :
    (test = true -> keeps done rho o) -> keeps done rho (provided test o).
  Proof. destruct test; simpl; auto. Qed.

  Lemma keeps_fact done rho b s cases :
    live rho b -> total (value rho) s = 0 -> keeps done rho (Go (add_fact s b) cases).
  Proof. left. now apply live_reaches, add_live. Qed.

  Lemma derive_sound done rho b ps s : live rho b -> keeps done rho (derive cx b ps s).
  Proof. intro. apply keeps_provided. eauto using keeps_fact, follows_sound. Qed.

  (* The member of greatest rank is no summand of an argument, so one of its others cancels it. *)
  Lemma cycle_sound done rho b members : live rho b -> keeps done rho (cycle sg cx b members).
  Proof.
    intro alive. unfold cycle. destruct members as [|first rest]; [exact I|].
    destruct (greatest (fun m => N.log2 (value rho (application m))) rest first)
      as (top & inside & above).
    set (members := first :: rest) in *. apply keeps_provided. rewrite forallb_forall. intro hold.
    assert (one : forall m, In m members -> one_atom rho (application m)).
    { intros ? [[? _]%andb_prop _]%hold%andb_prop. eapply rigid_sound; eassumption. }
    right. apply hold in inside as H. apply andb_prop in H as [_ zero].
    destruct (gather _ (arguments top)) as [args|] eqn:gathered; [|discriminate].
    apply (follows_sound rho) in zero; [|assumption]. assert (Ht := one _ inside).
    set (t := application top) in *. destruct (one_single _ _ Ht) as [k at_k].
    rewrite at_k, N.log2_pow2 in above by apply N.le_0_l.
    assert (low : N.testbit (total (value rho) args) k = false).
    { revert gathered. apply (gather_all (fun n => N.testbit n k = false)); [easy | |].
      - intros ? ? F G. now rewrite N.lxor_spec, F, G.
      - intros at_ s. unfold argument_of.
        destruct (item members (fst at_)) as [other|] eqn:F; [|discriminate]. apply item_in in F.
        generalize (one _ F), (above _ F). unfold one_atom, atom.
        destruct (app_at tb (application other)) as [[f ss]|]; [|discriminate].
        intros -> lower ?%item_in. rewrite N.log2_pow2 in lower by apply N.le_0_l.
        eapply argument_lower; [|exact lower]. now apply in_map. }
    destruct (total_bit (value rho) (others top) k) as (u & other & bit).
    { apply N.lxor_eq, (f_equal (fun n => N.testbit n k)) in zero.
      fold (@total positive) in zero. rewrite total_app, N.lxor_spec, low, xorb_false_r in zero.
      now rewrite at_k, N.pow2_bits_true in zero. }
    apply Exists_flat_map, Exists_exists. exists top. split; [assumption|].
    apply Exists_flat_map, Exists_exists. exists u. split; [assumption|]. fold t.
    destruct (rigid sg cx b u) eqn:Hu.
    - apply (rigid_sound rho) in Hu; [|assumption]. assert (coincide rho (t, u)).
      { destruct (one_single _ _ Hu) as [j F]. rewrite F in bit. apply bit_of_power in bit.
        unfold coincide. cbn [fst snd]. congruence. }
      rewrite (may_equal_sound rho) by (assumption || apply alive). now left.
    - apply Exists_map, Exists_exists. eapply inside_sound; [apply alive | eassumption ..].
  Qed.

  Definition sound_steps (extra : branch -> E -> outcome E) : Prop :=
    forall done rho b e, live rho b -> keeps done rho (extra b e).
End Soundness.
