(* The laws of messages that the proofs about processes use. They hold in each lawful model. *)

From Coq Require Import Bool NArith String List.
From Xorcert Require Import Spec TheorySpec Model Sums Algebra Signature Semantics.
From Xorcert Require Import ProcessSpec QuerySpec.
Import ListNotations.

Record laws (A : algebra) : Prop := {
  same_xor s t : s == t -> same A s t;
  same_sym s t : same A s t -> same A t s;
  same_trans s t u : same A s t -> same A t u -> same A s u;
  same_plus s s' t t' : same A s s' -> same A t t' -> same A (s +' t) (s' +' t');
  same_app f ss ts : Forall2 (same A) ss ts -> same A (App f ss) (App f ts);
  same_subst sigma s t :
    allowed A sigma -> same A s t -> same A (subst sigma s) (subst sigma t);
  variable_sorted x : of_sort A (V x) (sort_of x);
  symbol_sorted f args : of_sort A (App f args) (sort_of f);
  same_sorted x m m' : of_sort A m (sort_of x) -> same A m m' -> of_sort A m' (sort_of x) }.

Lemma lawful_laws A sg app (ok : sub -> Prop) : (forall sigma, ok sigma <-> allowed A sigma) ->
  lawful sg {| symbol := app; equiv := same A; Semantics.allowed := ok |} -> laws A.
Proof.
  intros agree L. assert (is_fine := generic_fine _ _ L).
  assert (sound := fun s t => equiv_sound _ _ L _ s t is_fine).
  assert (complete := equiv_complete _ _ L). cbn [symbol equiv] in *.
  assert (fitting :
    forall x m, of_sort A m (sort_of x) <-> fits sg (ev app generic m) (sort_named sg x)).
  { assert (plain : allowed A V) by apply agree, (allowed_complete _ _ L), is_fine.
    intros x m. set (sigma := bind [(x, m)]).
    replace m with (sigma x) by (cbn; now rewrite String.eqb_refl). split; intro H.
    - apply (allowed_sound _ _ L _ _ is_fine), agree. intro y. cbn in H |- *.
      rewrite String.eqb_refl in H. now destruct (String.eqb_spec y x) as [->|].
    - apply agree, (allowed_complete _ _ L). intro y. unfold under. cbn in H |- *.
      rewrite String.eqb_refl in H. destruct (String.eqb_spec y x) as [->|]; [easy | apply is_fine].
      }
  split.
  - intros. now apply complete, ev_sound.
  - intros. apply complete. symmetry. auto.
  - intros s t u ?%sound ?%sound. apply complete. congruence.
  - intros s s' t t' ?%sound ?%sound. apply complete. cbn [ev]. congruence.
  - intros f ss ts H. apply complete. cbn [ev]. f_equal. induction H; cbn [map]; f_equal; auto.
  - intros sigma s t typed%agree H. apply complete. rewrite !ev_under.
    apply (equiv_sound _ _ L); [|assumption].
    apply (under_fine _ _ _ _ is_fine), (allowed_sound _ _ L _ _ is_fine typed).
  - intro. apply fitting, is_fine.
  - intros. apply fitting, (symbol_fits _ _ L).
  - intros x m m' ?%fitting E%sound. apply fitting. now rewrite <- E.
Qed.

Lemma unsorted_laws {sg app eq} :
  lawful sg {| symbol := app; equiv := eq; Semantics.allowed := fun _ =>
    True |} -> laws (unsorted eq).
Proof. now apply (lawful_laws (unsorted eq)). Qed.

Lemma free_laws : laws (unsorted eqv).
Proof.
  apply (@unsorted_laws (one_sort (fun _ => false)) (fun f vs => N.pow 2 (app_place f vs))).
  apply one_sort_lawful; [reflexivity | apply ev_sound | exact eval_complete].
Qed.

Lemma subst_agree sigma tau t :
  (forall x, In x (variables_in t) -> sigma x = tau x) -> subst sigma t = subst tau t.
Proof.
  induction t as [| |f args IH|] using term_induction; cbn [variables_in subst In]; intro E; auto.
  - f_equal. apply map_ext_in. rewrite Forall_forall in IH. intros a inside.
    apply IH; [assumption|]. intros. apply E, in_flat_map. eauto.
  - f_equal; auto using in_or_app.
Qed.

Lemma subst_subst sigma tau t : subst tau (subst sigma t) = subst (fun x => subst tau (sigma x)) t.
Proof.
  induction t using term_induction; cbn [subst]; try congruence.
  rewrite map_map. f_equal. now apply map_ext_Forall.
Qed.

Lemma subst_nothing t : subst V t = t.
Proof.
  induction t using term_induction; cbn [subst]; try congruence.
  f_equal. rewrite <- map_id. now apply map_ext_Forall.
Qed.

Lemma bind_cases vs x : In (x, bind vs x) vs \/ ~ In x (map fst vs) /\ bind vs x = V x.
Proof.
  induction vs as [|[y m] vs IH]; cbn; [tauto|].
  destruct (String.eqb_spec x y) as [->|]; intuition auto.
Qed.

Lemma bind_app new old x :
  bind (new ++ old) x = if in_dec string_dec x (map fst new) then bind new x else bind old x.
Proof.
  induction new as [|[y m] new IH]; [reflexivity|]. cbn [app bind map fst]. rewrite IH.
  destruct (String.eqb_spec x y), (in_dec _ _ (map _ _)), (in_dec _ _ (_ :: _));
    simpl in *; intuition congruence.
Qed.

Lemma Forall2_maps {X Y Z} (R : Y -> Z -> Prop) (f : X -> Y) (g : X -> Z) l :
  (forall a, In a l -> R (f a) (g a)) -> Forall2 R (map f l) (map g l).
Proof. induction l; simpl; auto. Qed.

Lemma Forall2_each {X Y Z} (R : Y -> Z -> Prop) (f : X -> Y) (g : X -> Z) l :
  Forall2 R (map f l) (map g l) -> forall a, In a l -> R (f a) (g a).
Proof. induction l; [easy|]. inversion_clear 1. intros b [<-|]; auto. Qed.

Lemma Forall2_long {X Y} (R : X -> Y -> Prop) l r : Forall2 R l r -> length l = length r.
Proof. induction 1; simpl; congruence. Qed.

Lemma Forall2_last {X Y} (R : X -> Y -> Prop) a b l : forall r,
  Forall2 R (l ++ [a]) (r ++ [b]) -> Forall2 R l r /\ R a b.
Proof.
  induction l as [|c l IH]; intros [|d r]; inversion_clear 1 as [|? ? ? ? ? rest]; auto.
  - destruct r; inversion rest.
  - destruct l; inversion rest.
  - apply IH in rest as []. auto.
Qed.

Lemma app_same_length {X} (l' r' l : list X) : forall r,
  l ++ l' = r ++ r' -> length l = length r -> l = r /\ l' = r'.
Proof.
  induction l as [|a l IH]; intros [|b r]; try easy. now intros [= -> E] [= [-> ->]%(IH _ E)].
Qed.

Lemma all2_Forall2 {X Y} test (R : X -> Y -> Prop) : (forall a b, test a b = true -> R a b) ->
  forall l r, all2 test l r = true -> Forall2 R l r.
Proof. intro sound. induction l; intros [|b r] H; try easy. simpl in H. passed. auto. Qed.

Fixpoint identical (s t : term) : bool :=
  match s, t with
  | T0, T0 => true
  | V x, V y => String.eqb x y
  | App f ss, App g ts =>
    let fix each ss ts := match ss, ts with
      | [], [] => true
      | s :: ss, t :: ts => if identical s t then each ss ts else false
      | _, _ => false
      end in
    if String.eqb f g then each ss ts else false
  | a +' b, c +' d => if identical a c then identical b d else false
  | _, _ => false
  end.

Lemma identical_eq s : forall t, identical s t = true -> s = t.
Proof.
  induction s as [|x|f ss IH|a b] using term_induction; intros [|y|g ts|c d]; try easy; cbn.
  - now intros ->%String.eqb_eq.
  - destruct (String.eqb_spec f g) as [<-|]; [|easy]. intro H. f_equal. revert ts H.
    induction IH as [|s ss]; intros [|t ts]; try easy.
    destruct (identical s t) eqn:E; [|easy]. intro. f_equal; auto.
  - destruct (identical a c) eqn:E; [|easy]. intro. f_equal; auto.
Qed.

(* Normal forms modulo XOR. Nothing is proved of the order, which only brings equal atoms together.
   *)
Fixpoint order_of (s t : term) : comparison :=
  match s, t with
  | V x, V y => String.compare x y
  | App f ss, App g ts =>
    let fix each ss ts := match ss, ts with
      | [], [] => Eq
      | [], _ => Lt
      | _, [] => Gt
      | s :: ss, t :: ts => match order_of s t with Eq => each ss ts | c => c end
      end in
    match String.compare f g with Eq => each ss ts | c => c end
  | a +' b, c +' d => match order_of a c with Eq => order_of b d | c => c end
  | T0, T0 => Eq
  | T0, _ | V _, App _ _ => Lt
  | _, _ => Gt
  end.

Fixpoint toggle (a sum : term) : term :=
  match sum with
  | b +' others =>
    match order_of a b with
    | Gt => b +' toggle a others
    | _ => if identical a b then others else a +' sum
    end
  | _ => a +' sum
  end.

Fixpoint summands (t others : term) : term :=
  match t with
  | T0 => others
  | V _ => toggle t others
  | App f args => toggle (App f (map (fun a => summands a T0) args)) others
  | s +' t => summands s (summands t others)
  end.

Definition flat (t : term) : term := summands t T0.

Lemma toggle_eqv a sum : toggle a sum == a +' sum.
Proof.
  induction sum as [| | |b _ others IH]; try apply eqv_ref. cbn [toggle].
  assert ((if identical a b then others else a +' (b +' others)) == a +' (b +' others)).
  { destruct (identical a b) eqn:E; [|apply eqv_ref]. apply identical_eq in E as ->.
    apply eqv_sym, plus_twice. }
  destruct (order_of a b); try assumption. via ltac:(apply plus_right, IH).
  via ltac:(apply eqv_sym, eqvA). via ltac:(apply plus_left, eqvC). apply eqvA.
Qed.

Lemma flat_eqv t : flat t == t.
Proof.
  enough (H : forall others, summands t others == t +' others) by (via ltac:(apply H);
    apply plus_zero).
  induction t as [| |f args IH|s t IHs IHt] using term_induction; intro; cbn [summands].
  - apply eqv_sym, eqvU.
  - apply toggle_eqv.
  - via ltac:(apply toggle_eqv). apply plus_left, App_congruence.
    induction IH as [|a args H]; constructor; [|assumption]. via ltac:(apply H). apply plus_zero.
  - via ltac:(apply IHs). via ltac:(apply plus_right, IHt). apply eqv_sym, eqvA.
Qed.

Lemma flat_identical s t : identical (flat s) (flat t) = true -> s == t.
Proof. intros E%identical_eq. via ltac:(apply eqv_sym, flat_eqv). rewrite E. apply flat_eqv. Qed.

Definition place_dec (p q : place) : {p = q} + {p <> q}.
Proof. repeat decide equality. Defined.

(* Unlike `existsb` and `forallb`, these stop early under `vm_compute`. *)
Section Tests.
  Context {X : Type} (test : X -> bool).

  Fixpoint some (l : list X) : bool :=
    match l with [] => false | a :: l => if test a then true else some l end.

  Fixpoint each (l : list X) : bool :=
    match l with [] => true | a :: l => if test a then each l else false end.

  Lemma some_true l : some l = true -> exists a, In a l /\ test a = true.
  Proof. induction l as [|a l IH]; simpl; [easy|]. destruct (test a) eqn:E; firstorder. Qed.

  Lemma each_true l : each l = true -> forall a, In a l -> test a = true.
  Proof.
    induction l as [|a l IH]; simpl; [easy|]. destruct (test a) eqn:E; [|easy].
    intros ? ? [<-|]; auto.
  Qed.

  Lemma each_all l : (forall a, In a l -> test a = true) -> each l = true.
  Proof. induction l as [|a l IH]; simpl; [easy|]. intro H. rewrite H; auto. Qed.
End Tests.

Definition among (xs : list string) (x : string) : bool := some (String.eqb x) xs.

Lemma among_in xs x : among xs x = true <-> In x xs.
Proof.
  unfold among. induction xs as [|y xs IH]; simpl; [easy|].
  destruct (String.eqb_spec x y); intuition congruence.
Qed.

Section Laws.
  Context {A : algebra} (L : laws A).

  Lemma same_refl t : same A t t.
  Proof. apply L, eqv_ref. Qed.

  Lemma sames_refl ts : Forall2 (same A) ts ts.
  Proof. induction ts; auto using same_refl. Qed.

  Lemma sames_sym ss ts : Forall2 (same A) ss ts -> Forall2 (same A) ts ss.
  Proof. induction 1; constructor; [now apply (same_sym _ L) | assumption]. Qed.

  Lemma sames_trans ss ts : Forall2 (same A) ss ts ->
    forall us, Forall2 (same A) ts us -> Forall2 (same A) ss us.
  Proof. induction 1; inversion_clear 1; constructor; [eapply (same_trans _ L)|]; eauto. Qed.

  Lemma subst_same sigma tau t : (forall x, In x (variables_in t) -> same A (sigma x) (tau x)) ->
    same A (subst sigma t) (subst tau t).
  Proof.
    induction t as [| |f args IH|] using term_induction; cbn [variables_in subst In]; intro E.
    - apply same_refl.
    - auto.
    - apply (same_app _ L), Forall2_maps. rewrite Forall_forall in IH. intros a inside.
      apply IH; [assumption|]. intros. apply E, in_flat_map. eauto.
    - apply (same_plus _ L); auto using in_or_app.
  Qed.

  Lemma bind_allowed vs : (forall x m, In (x, m) vs -> of_sort A m (sort_of x)) ->
    allowed A (bind vs).
  Proof. intros H x. destruct (bind_cases vs x) as [|[_ ->]]; [auto | apply L]. Qed.
End Laws.

Section Later.
  Variables (A : algebra) (P : protocol) (past whole : list step).
  Hypothesis more : incl past whole.

  Lemma started_later t : started P past t -> started P whole t.
  Proof. induction 1; econstructor; solve [eauto]. Qed.

  Lemma knows_later n n' m : n <= n' -> knows A P past n m -> knows A P whole n' m.
  Proof.
    intro. induction 1; [eapply by_hearing | apply by_inventing | eapply by_computing |
      eapply by_sameness]; eauto using PeanoNat.Nat.le_trans.
  Qed.
End Later.
