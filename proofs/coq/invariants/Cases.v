(* One case in the proof of a lemma, and the values of the variables that it stands for. *)

From Coq Require Import Bool PeanoNat NArith String List Lia.
From Xorcert Require Import Spec Model Sums Signature Language Forms Rigidity Generated.
Import ListNotations.
Local Open Scope N_scope.

(* How the derivation of a known literal compares with that of the lemma's main goal. *)
Inductive mark := Unrelated | NoLarger | Smaller.

Definition at_least (need have : mark) : bool :=
  match need, have with
  | Unrelated, _ | _, Smaller | NoLarger, NoLarger => true
  | _, _ => false
  end.

Definition shrunk (m : mark) : mark := match m with Unrelated => Unrelated | _ => Smaller end.

Record knowledge := Knowing { wanted : lit; known : list (lit * mark); stuck : list form }.

(* `bound` holds solved equations that have not been applied yet. *)
Record state := State { so_far : knowledge; unsolved : list expr; bound : bindings }.

Definition opened (k : knowledge) (es : list expr) : state := State k es [].

Definition same_lit (a b : lit) : bool := Pos.eqb (fst a) (fst b) &&& same_args (snd a) (snd b).

Lemma same_lit_eq a b : same_lit a b = true -> a = b.
Proof. destruct a, b. now intros [?%Pos.eqb_eq ?%same_args_eq]%both; f_equal. Qed.

Definition learn (ls : list lit) (m : mark) (calm : list form) (k : knowledge) : knowledge :=
  Knowing (wanted k) (map (fun l => (l, m)) ls ++ known k) (calm ++ stuck k).

Definition aim (l : lit) (k : knowledge) : knowledge := Knowing l (known k) (stuck k).

Definition terms_of (k : knowledge) : list expr :=
  stuck k :: snd (wanted k) ++ flat_map (fun e => snd (fst e)) (known k).

Definition rule_terms (g : rule) : list expr :=
  proviso g :: snd (result g) ++ flat_map snd (premises g).

Definition knows (k : knowledge) (need : mark) (l : lit) : bool :=
  any (fun e => at_least need (snd e) &&& same_lit l (fst e)) (known k).

(* The best mark that a literal has. *)
Definition mark_of (k : knowledge) (l : lit) : mark :=
  if knows k NoLarger l then NoLarger else Unrelated.

Definition depth_limit : nat := N.to_nat 4000.

Section Cases.
  Context {L : language}.

  Definition equals_is : positive := number "=".

  Definition dif_is : positive := number "dif ".

  Definition lit_image h (l : lit) : lit := (fst l, map (image h) (snd l)).

  Definition carry h (k : knowledge) : knowledge :=
    Knowing (lit_image h (wanted k)) (map (fun e => (lit_image h (fst e), snd e)) (known k))
      (map (rebuild h) (stuck k)).

  (* Apply the bindings, and forget any equations that are left. *)
  Definition settle (st : state) : knowledge :=
    match bound st with [] => so_far st | b => carry (on_vars b) (so_far st) end.

  Definition holds (k : knowledge) (l : lit) : bool :=
    knows k Unrelated l |||
    match l with
    | (p, [s; t]) =>
      (same_expr s t &&& Pos.eqb p equals_is) |||
        (Pos.eqb p dif_is &&& knows k Unrelated (p, [t; s]))
    | _ => false
    end.

  Definition refresh (st : state) (e : expr) : list expr :=
    pieces depth_limit (stuck (so_far st))
      match bound st with [] => e | b => image (on_vars b) e end.

  (* The equations, if `e` is among them. Those that come before it go last. *)
  Fixpoint seek (st : state) (e : expr) (es : list expr) : option (list expr) :=
    match es with
    | [] => None
    | first :: es =>
      let parts := refresh st first in
      if any (same_expr e) parts then Some (parts ++ es)
      else let? rest := seek st e es in Some (if parts then rest else rest ++ parts)
    end.

  Context {M : algebra}.
  Variables (fr : frame) (base : fact -> Prop) (size : nat).
  Local Notation value := (val sym).
  Local Notation K := (K fr base).
  Local Notation inside := (inside fr base).

  Definition sized (m : mark) (f : fact) : Prop :=
    match m with
    | Unrelated => inside f
    | NoLarger => K size f
    | Smaller => exists n, (n < size)%nat /\ K n f
    end.

  (* The values fall under the case, and it is enough for G to show the wanted literal. *)
  Record true_of (G : Prop) (rho : values) (k : knowledge) : Prop := {
    suffices : inside (fact_of rho (wanted k)) -> G;
    known_sized l m : In (l, m) (known k) -> sized m (fact_of rho l);
    stuck_calm : all_calm rho (stuck k) }.

  Definition all_zero rho (es : list expr) : Prop := forall e, In e es -> value rho e = 0.

  Record live (G : Prop) (rho : values) (st : state) : Prop := {
    live_fine : fine rho;
    live_true : true_of G rho (so_far st);
    live_zero : all_zero rho (unsolved st);
    live_bound x t : In (x, t) (bound st) -> value rho t = rho x }.

  Definition valid (st : state) : Prop := forall (G : Prop) rho, live G rho st -> G.

  (* A step is sound if its cases cover this one. *)
  Definition covers (G : Prop) (cases : option (list state)) : Prop :=
    forall l, cases = Some l -> (forall st, In st l -> valid st) -> G.

  Lemma covers_none G : covers G None.
  Proof. easy. Qed.

  Lemma covers_if G (test : bool) cases :
    (test = true -> covers G cases) -> covers G (if test then cases else None).
  Proof. destruct test; [auto | easy]. Qed.

  Lemma covers_one G rho l st : In st l -> live G rho st -> covers G (Some l).
  Proof. intros ? ? ? [= <-] each. eapply each; eassumption. Qed.

  Lemma opened_live G rho k es : fine rho -> true_of G rho k -> all_zero rho es ->
    live G rho (opened k es).
  Proof. now split. Qed.

  Lemma covers_next G rho k : fine rho -> true_of G rho k -> covers G (Some [opened k []]).
  Proof. intros. eapply covers_one; [now left | now apply (opened_live _ rho)]. Qed.

  Lemma sized_down need have f : at_least need have = true -> sized have f -> sized need f.
  Proof.
    destruct need, have; try easy; cbn; intros _; [now exists size | intros (n & ? & ?) ..].
    - now exists n.
    - eapply K_up; [eassumption | lia].
  Qed.

  Lemma knows_sized G rho k need l :
    true_of G rho k -> knows k need l = true -> sized need (fact_of rho l).
  Proof.
    intros H ([l' m] & ? & [? ->%same_lit_eq]%both)%any_some. eapply sized_down, H; eassumption.
  Qed.

  (* A derivation of a known literal, whose parts get the mark that an inversion gives them. *)
  Lemma knows_parts G rho k l : true_of G rho k -> knows k Unrelated l = true ->
    exists n, K n (fact_of rho l) /\
      forall m f, (m < n)%nat -> K m f -> sized (shrunk (mark_of k l)) f.
  Proof.
    intros H [n ?]%(knows_sized _ _ _ _ _ H). unfold mark_of. destruct (knows k NoLarger l) eqn:E.
    - exists size. split; [exact (knows_sized _ _ _ _ _ H E) | cbn; eauto].
    - exists n. split; [assumption|]. intros m. now exists m.
  Qed.

  Lemma learn_true G rho k ls m more : true_of G rho k ->
    (forall l, In l ls -> sized m (fact_of rho l)) -> all_calm rho more ->
    true_of G rho (learn ls m more k).
  Proof.
    intros [] ? ?. split; cbn; [assumption | | intros a [|]%in_app_or; auto].
    intros l m' [(? & [= <- <-] & ?)%in_map_iff |]%in_app_or; auto.
  Qed.

  Lemma learn_one G rho k l : true_of G rho k -> inside (fact_of rho l) ->
    true_of G rho (learn [l] Unrelated [] k).
  Proof. intros. apply learn_true; try easy. now intros ? [<-|[]]. Qed.

  Lemma aim_true G rho k l : true_of G rho k -> true_of (inside (fact_of rho l)) rho (aim l k).
  Proof. now intros []. Qed.

  Lemma fact_image h rho rho' l :
    carries sym h rho rho' -> fact_of rho' (lit_image h l) = fact_of rho l.
  Proof. intro H. unfold fact_of. cbn. f_equal. now apply args_image, H; apply sym_commutes. Qed.

  Lemma carry_true G h rho rho' k :
    carries sym h rho rho' -> true_of G rho k -> true_of G rho' (carry h k).
  Proof.
    intros H []. split; cbn [carry wanted known stuck].
    - now rewrite (fact_image _ _ _ _ H).
    - intros l m ([] & [= <- <-] & ?)%in_map_iff. rewrite (fact_image _ _ _ _ H). auto.
    - intros a (b & <- & ?)%in_map_iff. apply (calm_rebuild _ _ _ _ H). auto.
  Qed.

  Section Agreement.
    Variables (test : positive -> bool) (rho rho' : values).
    Hypothesis same : forall x, test x = true -> rho' x = rho x.

    Lemma fact_agree ts l : all_vars test ts = true -> incl (snd l) ts ->
      fact_of rho' l = fact_of rho l.
    Proof.
      intros H part. unfold fact_of. f_equal. apply map_ext_in. intros t ?%part.
      eapply val_agree; eassumption.
    Qed.

    Lemma all_calm_agree l ts : all_vars test (l :: ts) = true -> all_calm rho l -> all_calm rho' l.
    Proof. intros [? _]%both ? a ?. eapply calm_agree; eauto using every_in. Qed.

    Lemma true_agree G k : all_vars test (terms_of k) = true -> true_of G rho k -> true_of G rho' k.
    Proof.
      intros H []. split; [| intros l m ? | eapply all_calm_agree; eassumption];
        rewrite (fact_agree _ _ H); auto; intros t ?; right; apply in_or_app; [now left | right].
      apply in_flat_map. now exists (l, m).
    Qed.
  End Agreement.

  Lemma bound_carries rho b :
    (forall x t, In (x, t) b -> value rho t = rho x) -> carries sym (on_vars b) rho rho.
  Proof. intro H. split; [|easy]. intros [x|] t; [|easy]. now intros ?%assoc_in%H. Qed.

  Lemma settle_true G rho st : live G rho st -> true_of G rho (settle st).
  Proof.
    intros [_ ? _ ?%bound_carries]. unfold settle. destruct (bound st); eauto using carry_true.
  Qed.

  Lemma refresh_zero G rho st e : live G rho st -> value rho e = 0 -> all_zero rho (refresh st e).
  Proof.
    intros [_ [_ _ calm] _ H%bound_carries] ?. refine (proj1 (pieces_exact _ _ calm _ _) _).
    destruct (bound st); [assumption|]. now rewrite (val_image _ sym_commutes _ _ _ _ H).
  Qed.

  Lemma seek_zero G rho st e : live G rho st -> forall es rest, all_zero rho es ->
    seek st e es = Some rest -> value rho e = 0 /\ all_zero rho rest.
  Proof.
    intro alive. induction es as [|first es IH]; [easy|]. intros rest zero. cbn [seek].
    assert (parts := refresh_zero _ _ _ _ alive (zero _ (or_introl eq_refl))).
    assert (later : all_zero rho es) by (intros ? ?; apply zero; now right).
    destruct (any _ _) eqn:E.
    - intros [= <-]. apply any_some in E as (? & ? & ->%same_expr_eq).
      split; [|intros ? [|]%in_app_or]; auto.
    - destruct (seek st e es); intros [= <-]. destruct (IH _ later eq_refl). split; [assumption|].
      destruct (refresh st first); [|intros ? [|]%in_app_or]; auto.
  Qed.

  (* What `=` and `dif` mean. *)
  Record grounded : Prop := {
    means_equal u v : inside (equals_is, [u; v]) <-> u = v;
    means_dif u v : inside (dif_is, [u; v]) <-> u <> v }.

  Lemma holds_inside G rho k l :
    grounded -> true_of G rho k -> holds k l = true -> inside (fact_of rho l).
  Proof.
    intros [equal differ] H [E | E]%either; [exact (knows_sized _ _ _ _ _ H E)|].
    destruct l as [p [|s [|t []]]]; try easy.
    apply either in E as [[->%same_expr_eq ->%Pos.eqb_eq]%both | [->%Pos.eqb_eq E]%both].
    - now apply equal.
    - apply differ, not_eq_sym, differ. exact (knows_sized _ _ _ _ _ H E).
  Qed.
End Cases.
