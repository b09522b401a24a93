(* Terms as sorted sums over numbered names. Each operation keeps the value. That equal terms get
   one form matters only for a true certificate to pass, so it is not proved. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec Model Sums Algebra Signature Patterns Language.
Import ListNotations.
Local Open Scope N_scope.

Inductive form := Var (x : positive) | Ap (f : positive) (args : list (list form)).

Definition expr := list form.

Lemma form_induction (P : form -> Prop) : (forall x, P (Var x)) ->
  (forall f args, (forall t a, In t args -> In a t -> P a) -> P (Ap f args)) -> forall a, P a.
Proof.
  intros var app. fix IH 1. intros [x|f args]; [apply var | apply app].
  induction args as [|s args rest]; intros t a inside; [destruct inside|].
  destruct inside as [<-|later]; [|exact (rest t a later)].
  induction s as [|b s others]; intro inside; [destruct inside|].
  destruct inside as [<-|later]; [apply IH | exact (others later)].
Qed.

Section Lists.
  Context {A : Type} (order : A -> A -> comparison) (v : A -> N).

  Fixpoint lex (l r : list A) : comparison :=
    match l, r with
    | [], [] => Eq
    | [], _ => Lt
    | _, [] => Gt
    | a :: l, b :: r => match order a b with Eq => lex l r | c => c end
    end.

  Lemma lex_eq l : (forall a b, In a l -> order a b = Eq -> a = b) -> forall r, lex l r = Eq ->
    l = r.
  Proof.
    induction l as [|a l IH]; intros H [|b r]; try easy. cbn in *.
    destruct (order a b) eqn:E; try easy. intro. f_equal; auto.
  Qed.

  Fixpoint xors (l : list A) : N := match l with [] => 0 | a :: l => N.lxor (v a) (xors l) end.
End Lists.

Fixpoint compare (a b : form) : comparison :=
  match a, b with
  | Var x, Var y => Pos.compare x y
  | Var _, _ => Lt
  | _, Var _ => Gt
  | Ap f ss, Ap g ts => match Pos.compare f g with Eq => lex (lex compare) ss ts | c => c end
  end.

Lemma compare_eq a : forall b, compare a b = Eq -> a = b.
Proof.
  induction a as [x|f ss IH] using form_induction; intros [y|g ts]; try easy; cbn [compare].
  - now intros ->%Pos.compare_eq.
  - destruct (Pos.compare_spec f g) as [->| |]; try easy. intros ->%lex_eq; [reflexivity|].
    intros s t ?. apply lex_eq. eauto.
Qed.

Definition is_eq (c : comparison) : bool := match c with Eq => true | _ => false end.

Definition same_form (a b : form) : bool := is_eq (compare a b).

Definition same_expr (s t : expr) : bool := is_eq (lex compare s t).

Definition same_args (ss ts : list expr) : bool := is_eq (lex (lex compare) ss ts).

Lemma same_form_eq a b : same_form a b = true -> a = b.
Proof. unfold same_form. destruct (compare a b) eqn:E; try easy. intro. now apply compare_eq. Qed.

Lemma same_args_eq ss ts : same_args ss ts = true -> ss = ts.
Proof. intro H. now injection (same_form_eq (Ap 1 ss) (Ap 1 ts) H). Qed.

Lemma same_expr_eq s t : same_expr s t = true -> s = t.
Proof.
  unfold same_expr. destruct (lex compare s t) eqn:E; try easy. intro.
  apply lex_eq in E; auto using compare_eq.
Qed.

Definition member (a : form) : list form -> bool := any (same_form a).

Lemma member_in a l : member a l = true -> In a l.
Proof. now intros (b & ? & ->%same_form_eq)%any_some. Qed.

Fixpoint plus (s : expr) : expr -> expr :=
  match s with
  | [] => fun t => t
  | a :: s' => fix into t :=
    match t with
    | [] => s
    | b :: t' =>
      match compare a b with Eq => plus s' t' | Lt => a :: plus s' t | Gt => b :: into t' end
    end
  end.

Lemma total_plus (v : form -> N) s : forall t, total v (plus s t) = N.lxor (total v s) (total v t).
Proof.
  induction s as [|a s IH]; [reflexivity|]. induction t as [|b t IHt].
  - symmetry. apply N.lxor_0_r.
  - cbn [plus] in *. destruct (compare a b) eqn:E; [apply compare_eq in E as <- | |];
      cbn [total] in *; rewrite ?IH, ?IHt; cbn [total]; bitwise.
Qed.

Section Variables.
  Variable test : positive -> bool.

  Fixpoint every_var (a : form) : bool :=
    match a with Var x => test x | Ap _ args => every (every every_var) args end.

  Definition all_vars : list expr -> bool := every (every every_var).
End Variables.

Fixpoint add_vars (set : trie unit) (a : form) : trie unit :=
  match a with
  | Var x => if get x set then set else put x tt set
  | Ap _ args => fold_left (fun set t => fold_left add_vars t set) args set
  end.

(* Whether a variable is in these terms. Nothing rests on it: `all_vars` confirms each use. *)
Definition occurs_in (ts : list expr) : positive -> bool :=
  let set := add_vars Leaf (Ap 1 ts) in fun x => if get x set then true else false.

Section Forms.
  Context {L : language}.

  Definition sort (i : positive) : string := its_sort (about i).

  Definition apply (f : positive) (args : list expr) : form :=
    match args with
    | [s; t] =>
      if is_commutative (about f)
      then match lex compare s t with Gt => Ap f [t; s] | _ => Ap f args end
      else Ap f args
    | _ => Ap f args
    end.

  Section Image.
    Variable h : form -> option expr.

    Fixpoint image_of (a : form) : expr :=
      match h a, a with
      | Some t, _ => t
      | None, Var _ => [a]
      | None, Ap f args => [apply f (map (fold_right (fun b => plus (image_of b)) []) args)]
      end.

    Definition image : expr -> expr := fold_right (fun b => plus (image_of b)) [].

    Definition rebuild (a : form) : form :=
      match a with Var _ => a | Ap f args => apply f (map image args) end.
  End Image.

  Definition bindings := list (positive * expr).

  Definition on_vars (b : bindings) (a : form) : option expr :=
    match a with Var x => assoc b x | _ => None end.

  Fixpoint encode_with (v : var -> positive) (t : term) : expr :=
    match t with
    | T0 => []
    | V x => [Var (v x)]
    | App f args => [apply (number f) (map (encode_with v) args)]
    | s +' t => plus (encode_with v s) (encode_with v t)
    end.

  Definition encode : term -> expr := encode_with number.

  (* The applications, at any depth, whose symbol has rules. *)
  Fixpoint defined (a : form) : list form :=
    match a with
    | Var _ => []
    | Ap f args =>
      let inner := flat_map (flat_map defined) args in
      if is_defined (about f) then a :: inner else inner
    end.

  Definition top_name (a : form) : positive := match a with Var x | Ap x _ => x end.

  Definition has (t : expr) (s : string) : bool :=
    match t with
    | [] => below sg (zero_sort sg) s
    | [a] => below sg (sort (top_name a)) s
    | _ => any (fun c => below sg c s &&& every (fun a => below sg (sort (top_name a)) c) t)
      (closed sg)
    end.

  Definition keeps_sorts : bindings -> bool := every (fun e => has (snd e) (sort (fst e))).

  Definition values := positive -> N.

  Fixpoint worth (m : meaning) (rho : values) (a : form) : N :=
    match a with
    | Var x => rho x
    | Ap f args => m (name f) (map (xors (worth m rho)) args)
    end.

  Definition val m rho : expr -> N := total (worth m rho).

  Definition after m rho (b : bindings) : values :=
    fun x => match assoc b x with Some t => val m rho t | None => rho x end.

  Definition typed (rho : values) : Prop := forall x, fits sg (rho x) (sort_named sg (name x)).

  Lemma worth_ap m rho f args : worth m rho (Ap f args) = m (name f) (map (val m rho) args).
  Proof. cbn [worth]. f_equal. apply map_ext. intro t. induction t; cbn; f_equal; auto. Qed.

  Lemma val_one m rho a : val m rho [a] = worth m rho a.
  Proof. apply total_one. Qed.

  Lemma val_plus m rho s t : val m rho (plus s t) = N.lxor (val m rho s) (val m rho t).
  Proof. apply total_plus. Qed.

  Section Agreement.
    Variables (m : meaning) (test : positive -> bool) (rho rho' : values).
    Hypothesis same : forall x, test x = true -> rho' x = rho x.

    Lemma worth_agree a : every_var test a = true -> worth m rho' a = worth m rho a.
    Proof.
      induction a as [x|f args IH] using form_induction; [apply same|]. cbn [every_var]. intro H.
      rewrite !worth_ap. f_equal. apply map_ext_in. intros t ?. apply total_ext. intros a ?.
      eapply IH; eauto using every_in.
    Qed.

    Lemma val_agree ts t : all_vars test ts = true -> In t ts -> val m rho' t = val m rho t.
    Proof. intros. apply total_ext. intros. apply worth_agree. eauto using every_in. Qed.

    Lemma args_agree ts : all_vars test ts = true -> map (val m rho') ts = map (val m rho) ts.
    Proof. intro. apply map_ext_in. intro. now apply val_agree. Qed.
  End Agreement.

  Context {M : algebra}.

  Lemma sort_name i : sort i = sort_named sg (name i).
  Proof. unfold sort. now rewrite about_name. Qed.

  Lemma apply_orders f args :
    exists us, apply f args = Ap f us /\ In us (orders sg (name f) args).
  Proof.
    assert (plain : exists us, Ap f args = Ap f us /\ In us (orders sg (name f) args))
      by (eexists; split; [|left]; reflexivity).
    unfold apply. destruct args as [|s [|t []]]; try assumption. rewrite about_name. cbn.
    destruct (commutes sg (name f)) eqn:E; [destruct (lex _ _ _)|]; eauto. eexists. cbn. eauto.
  Qed.

  Section Meaning.
    Variable m : meaning.
    Hypothesis commuting : symmetric sg m.

    Lemma worth_apply rho f args : worth m rho (apply f args) = m (name f) (map (val m rho) args).
    Proof.
      destruct (apply_orders f args) as (us & -> & ?). rewrite worth_ap. apply commuting.
      rewrite orders_map. now apply in_map.
    Qed.

    (* Under rho', each term that h gives has the value that its source has under rho. *)
    Definition carries (h : form -> option expr) (rho rho' : values) : Prop :=
      (forall a t, h a = Some t -> val m rho' t = worth m rho a) /\
      forall x, h (Var x) = None -> rho' x = rho x.

    Lemma val_image h rho rho' t : carries h rho rho' -> val m rho' (image h t) = val m rho t.
    Proof.
      intros [moved kept].
      assert (sums : forall t, (forall a, In a t -> val m rho' (image_of h a) = worth m rho a) ->
        val m rho' (image h t) = val m rho t).
      { clear t. induction t as [|a t IH]; [reflexivity|]. intro H. cbn [image fold_right].
        rewrite val_plus. cbn in H. apply (f_equal2 N.lxor); [|apply IH]; auto. }
      apply sums. intros a _. induction a as [x|f args IH] using form_induction; cbn [image_of];
        (destruct (h _) eqn:E; [now apply moved | rewrite val_one]); [now apply kept|].
      rewrite worth_apply, worth_ap, map_map. f_equal. apply map_ext_in. intros. apply sums. eauto.
    Qed.

    Lemma args_image h rho rho' ts :
      carries h rho rho' -> map (val m rho') (map (image h) ts) = map (val m rho) ts.
    Proof. intro. rewrite map_map. apply map_ext. intro. now apply val_image. Qed.

    Lemma after_carries rho b : carries (on_vars b) (after m rho b) rho.
    Proof.
      unfold after. split; [intros [x|] t; [|easy] | intro x]; cbn [on_vars worth]; now intros ->.
    Qed.

    Lemma val_encode v rho t : val m rho (encode_with v t) = ev m (fun x => rho (v x)) t.
    Proof.
      induction t using term_induction; cbn [encode_with ev]; rewrite ?val_one, ?val_plus;
        try reflexivity; [|congruence].
      rewrite worth_apply, name_number, map_map. f_equal. now apply map_ext_Forall.
    Qed.

    Lemma val_named mu t : val m (fun i => mu (name i)) (encode t) = ev m mu t.
    Proof. unfold encode. rewrite val_encode. apply ev_agree. intros. now rewrite name_number. Qed.

    Hypothesis keeping : forall f vs, fits sg (m f vs) (sort_named sg f).

    Lemma worth_fits rho a : typed rho -> fits sg (worth m rho a) (sort (top_name a)).
    Proof. rewrite sort_name. destruct a; cbn; auto. Qed.

    Lemma has_fits rho t s : typed rho -> has t s = true -> fits sg (val m rho t) s.
    Proof.
      intro ok. assert (order := is_ordered).
      assert (sums : any (fun c => below sg c s &&&
        every (fun a => below sg (sort (top_name a)) c) t)
        (closed sg) = true -> fits sg (val m rho t) s).
      { intros (c & ? & [? each]%both)%any_some. right. right. exists c. repeat split; auto.
        induction t; [apply within_zero|]. apply both in each as [].
        apply within_sum; eauto using fits_within, fits_up, worth_fits. }
      destruct t as [|a []]; [intro; now apply fits_zero | | assumption].
      rewrite val_one. eauto using fits_up, worth_fits.
    Qed.

    Lemma after_typed rho b : typed rho -> keeps_sorts b = true -> typed (after m rho b).
    Proof.
      intros ok H x. unfold after. destruct (assoc b x) eqn:E; [|apply ok]. rewrite <- sort_name.
      apply has_fits; [assumption|]. exact (every_in _ _ _ H (assoc_in _ _ _ E)).
    Qed.
  End Meaning.

  Lemma atom_commutes : symmetric sg (atom sg).
  Proof. intros f us vs E%place_orders. unfold atom. now rewrite E. Qed.

  Lemma atom_fits f vs : fits sg (atom sg f vs) (sort_named sg f).
  Proof. apply fits_power; [|rewrite sort_at_place; apply below_refl]; apply is_ordered. Qed.

  Definition fine (rho : values) : Prop := typed rho /\ forall x, normal (rho x).

  Lemma val_normal rho t : fine rho -> normal (val sym rho t).
  Proof.
    intros [_ each].
    assert (sums : forall t, (forall a, In a t -> normal (worth sym rho a)) ->
      normal (val sym rho t)).
    { clear t. induction t; cbn; auto using normal_zero, normal_sum. }
    apply sums. intros a _. induction a as [x|f args IH] using form_induction; [apply each|].
    rewrite worth_ap. apply normal_sym. intros v (s & <- & ?)%in_map_iff. eauto.
  Qed.

  Lemma after_fine rho b : fine rho -> keeps_sorts b = true -> fine (after sym rho b).
  Proof.
    intros ok ?. split; [apply after_typed; [apply sym_fits | apply ok | assumption]|].
    intro x. unfold after. destruct (assoc b x); [now apply val_normal | apply ok].
  Qed.

  Definition mix (test : positive -> bool) (mu rho : values) : values :=
    fun x => if test x then mu x else rho x.

  Lemma mix_fine test mu rho : fine mu -> fine rho -> fine (mix test mu rho).
  Proof. intros [] []. split; intro x; unfold mix; destruct (test x); auto. Qed.

  Lemma mix_in test mu rho x : test x = true -> mix test mu rho x = mu x.
  Proof. unfold mix. now intros ->. Qed.

  Lemma mix_out test mu rho x : negb (test x) = true -> mix test mu rho x = rho x.
  Proof. unfold mix. now destruct (test x). Qed.
End Forms.
