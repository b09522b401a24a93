(* Terms as trees, for rules: their form, their sorts, and a weight that each rule lowers. *)

From Coq Require Import Bool NArith String List Lia.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Sorts.
Import ListNotations.
Local Open Scope N_scope.

Fixpoint sumless (t : term) : bool :=
  match t with _ +' _ => false | App _ args => forallb sumless args | _ => true end.

Fixpoint subterms (t : term) : list term :=
  t :: match t with App _ args => flat_map subterms args | _ => [] end.

(* Each way to take one summand out of a sum that is nested to the right. *)
Fixpoint picks (t : term) : list (term * term) :=
  match t with
  | a +' b => (a, b) :: map (fun p => (fst p, a +' snd p)) (picks b)
  | _ => []
  end.

Definition add_up : list N -> N := fold_right N.add 0.

Lemma add_up_in n l : In n l -> n <= add_up l.
Proof. induction l; simpl; [easy|]. intros [|?%IHl]; lia. Qed.

Lemma add_up_le {A} (f g : A -> N) l :
  Forall (fun a => f a <= g a) l -> add_up (map f l) <= add_up (map g l).
Proof. induction 1; simpl; lia. Qed.

Section Patterns.
  Variable sg : signature.

  (* Equal but for the order of summands and of commutative arguments. *)
  Fixpoint alike (s t : term) : bool :=
    match s, t with
    | T0, T0 => true
    | V x, V y => String.eqb x y
    | App f ss, App g ts =>
      let fix each ss ts := match ss, ts with
        | [], [] => true
        | s :: ss, t :: ts => if alike s t then each ss ts else false
        | _, _ => false
        end in
      if String.eqb f g then existsb (each ss) (orders sg f ts) else false
    | a +' b, _ => existsb (fun p => if alike a (fst p) then alike b (snd p) else false) (picks t)
    | _, _ => false
    end.

  Definition symmetric (app : meaning) : Prop :=
    forall f us vs, In us (orders sg f vs) -> app f us = app f vs.

  Lemma alike_measure (m : term -> N) op app :
    (forall a b c, op a (op b c) = op b (op a c)) -> symmetric app ->
    (forall s t, m (s +' t) = op (m s) (m t)) -> (forall f ts, m (App f ts) = app f (map m ts)) ->
    forall s t, alike s t = true -> m s = m t.
  Proof.
    intros swap commuting on_sum on_app.
    assert (picked : forall t p, In p (picks t) -> m t = op (m (fst p)) (m (snd p))).
    { induction t; try easy. intros p [<- | (q & <- & E%IHt2)%in_map_iff]; [apply on_sum|].
      cbn [fst snd]. now rewrite !on_sum, E, swap. }
    induction s as [|x|f ss IH|a b IHa IHb] using term_induction; intro t.
    - now destruct t.
    - destruct t; try easy. now intros ->%String.eqb_eq.
    - destruct t as [| |g ts|]; try easy. cbn [alike].
      destruct (String.eqb_spec f g) as [<-|]; [|easy]. intros (us & way & same)%existsb_exists.
      rewrite !on_app, <- (commuting f (map m us) (map m ts))
        by (rewrite orders_map; now apply in_map).
      f_equal. clear way. revert us same. induction IH; intros [|u us] same; try easy.
      simpl. passed. f_equal; auto.
    - intros (p & ->%picked & same)%existsb_exists. passed. rewrite on_sum. f_equal; auto.
  Qed.

  Lemma alike_value app rho s t : symmetric app -> alike s t = true -> ev app rho s = ev app rho t.
  Proof. intro. apply (alike_measure _ N.lxor app); auto. intros. bitwise. Qed.

  (* Sorts, when variables have those of `env` *)

  Definition top_sort (env : var -> sort) (t : term) : sort :=
    match t with V x => env x | _ => sort_named sg (head t) end.

  Definition typed (env : var -> sort) (t : term) (s : sort) : bool :=
    match t with
    | V _ | App _ _ => below sg (top_sort env t) s
    | T0 => below sg (zero_sort sg) s
    | _ => existsb (fun c => forallb (fun a => below sg (top_sort env a) c) (atoms t)) (cores sg s)
    end.

  Lemma typed_fits app rho env t s : ordered sg -> (forall x, fits sg (rho x) (env x)) ->
    (forall f vs, fits sg (app f vs) (sort_named sg f)) ->
    typed env t s = true -> fits sg (ev app rho t) s.
  Proof.
    intros order variables symbols.
    assert (sums : existsb (fun c => forallb (fun a => below sg (top_sort env a) c) (atoms t))
      (cores sg s) = true -> fits sg (ev app rho t) s).
    { intros (c & []%in_cores & each)%existsb_exists. right. right. exists c.
      repeat split; try assumption.
      induction t; cbn [atoms ev] in *; rewrite ?forallb_app in each; cbn [forallb] in each; passed;
        eauto using within_zero, within_sum, fits_within, fits_up. }
    destruct t; [now apply fits_zero | | | assumption]; intro; cbn [ev]; eapply fits_up; eauto.
  Qed.

  (* Weights. A sum weighs as much as its heaviest summand, so cancelling never adds weight. *)

  Variable factor : string -> positive.

  Definition heavy : meaning := fun f ns => Npos (factor f) * (1 + add_up ns).

  Fixpoint weigh (omega : var -> N) (t : term) : N :=
    match t with
    | T0 => 0
    | V x => omega x
    | App f args => heavy f (map (weigh omega) args)
    | s +' t => N.max (weigh omega s) (weigh omega t)
    end.

  Lemma heavy_symmetric : symmetric heavy.
  Proof.
    intros f us vs [-> | (_ & a & b & -> & ->)]%in_orders; [reflexivity|].
    unfold heavy. f_equal. cbn [add_up fold_right]. lia.
  Qed.

  Lemma heavy_above f n ns : In n ns -> n < heavy f ns.
  Proof. intros ?%add_up_in. unfold heavy. nia. Qed.

  Lemma heavy_le {A} f (g h : A -> N) l :
    Forall (fun a => g a <= h a) l -> heavy f (map g l) <= heavy f (map h l).
  Proof. intros ?%add_up_le. apply N.mul_le_mono_l. lia. Qed.

  Lemma alike_weight omega s t : alike s t = true -> weigh omega s = weigh omega t.
  Proof. apply (alike_measure _ N.max heavy); auto using heavy_symmetric. lia. Qed.

  Lemma weigh_subst omega omega' sigma t :
    (forall x, weigh omega (sigma x) = omega' x) -> weigh omega (subst sigma t) = weigh omega' t.
  Proof.
    intro same. induction t using term_induction; cbn [subst weigh]; auto; [|congruence].
    rewrite map_map. f_equal. now apply map_ext_Forall.
  Qed.

  Lemma weigh_le omega omega' t :
    (forall x, omega x <= omega' x) -> weigh omega t <= weigh omega' t.
  Proof. intro. induction t using term_induction; cbn [weigh]; auto using heavy_le; lia. Qed.

  Lemma weigh_argument omega f a args : In a args -> weigh omega a < weigh omega (App f args).
  Proof. intro. now apply heavy_above, in_map. Qed.

  Lemma weigh_variable omega x t : In x (vars t) -> omega x <= weigh omega t.
  Proof.
    induction t as [|y|f args IH|s t IHs IHt] using term_induction; cbn [vars].
    - easy.
    - now intros [->|[]].
    - rewrite Forall_forall in IH. intros (a & inside & ?%IH)%in_flat_map; [|assumption].
      apply (weigh_argument omega f) in inside. lia.
    - cbn [weigh]. intros [?%IHs | ?%IHt]%in_app_or; lia.
  Qed.

  Lemma weigh_subterm omega a t : In a (subterms t) -> weigh omega a <= weigh omega t.
  Proof.
    induction t as [| |f args IH|] using term_induction; intros [<-|H]; try easy.
    rewrite Forall_forall in IH. apply in_flat_map in H as (b & inside & ?%IH); [|assumption].
    apply (weigh_argument omega f) in inside. lia.
  Qed.

  (* How many times as much as the left side's arguments a right side can weigh. *)
  Fixpoint cost (reused : list term) (t : term) : N :=
    if existsb (alike t) reused then 1
    else match t with
      | T0 => 0
      | V _ => 1
      | App f args => heavy f (map (cost reused) args)
      | s +' t => N.max (cost reused s) (cost reused t)
      end.

  Lemma cost_bounds omega reused n t : 0 < n -> (forall a, In a reused -> weigh omega a <= n) ->
    (forall x, In x (vars t) -> omega x <= n) -> weigh omega t <= cost reused t * n.
  Proof.
    intros positive light.
    induction t as [|x|f args IH|s t IHs IHt] using term_induction; intro bound; cbn [cost];
      (destruct (existsb _ reused) eqn:E;
       [apply existsb_exists in E as (a & ?%light & ->%(alike_weight omega)); lia | clear E]);
      cbn [weigh vars] in *.
    - lia.
    - specialize (bound x (or_introl eq_refl)). lia.
    - assert (add_up (map (weigh omega) args) <= add_up (map (cost reused) args) * n).
      { induction IH as [|a args Ha _ IH]; cbn [map add_up fold_right flat_map] in *; [lia|].
        rewrite N.mul_add_distr_r. apply N.add_le_mono; auto using in_or_app. }
      unfold heavy. rewrite <- N.mul_assoc. apply N.mul_le_mono_l. lia.
    - rewrite <- N.mul_max_distr_r. apply N.max_le_compat; auto using in_or_app.
  Qed.

  Definition well_formed (rule : term * term) : bool :=
    let (l, r) := rule in
    match l with
    | App f _ =>
      sumless l && forallb (fun x => mem x (vars l)) (vars r) &&
      typed (sort_named sg) r (sort_named sg f)
    | _ => false
    end.

  Definition descends (rule : term * term) : bool :=
    let (l, r) := rule in cost (tl (subterms l)) r <? Npos (factor (head l)).

  Lemma rule_lowers omega l r :
    well_formed (l, r) = true -> descends (l, r) = true -> weigh omega r < weigh omega l.
  Proof.
    destruct l as [| |f args|]; try easy. cbn [well_formed descends subterms tl head].
    intros [[_ known]%andb_prop _]%andb_prop cheap%N.ltb_lt. rewrite forallb_forall in known.
    assert (each : forall a, In a args -> weigh omega a <= add_up (map (weigh omega) args))
      by auto using add_up_in, in_map.
    cbn [weigh]. unfold heavy.
    eapply N.le_lt_trans; [|apply N.mul_lt_mono_pos_r, cheap; lia]. apply cost_bounds; [lia | |].
    - intros a (b & ?%each & ?%(weigh_subterm omega))%in_flat_map. lia.
    - intros x (b & ?%each & ?%(weigh_variable omega))%known%mem_in%in_flat_map. lia.
  Qed.
End Patterns.
