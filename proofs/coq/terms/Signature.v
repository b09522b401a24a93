(* Sorts and commutative symbols, and what they say of the numbers of Model.v. *)

From Coq Require Import Ascii Bool NArith String List.
From Xorcert Require Import Spec Model Algebra.
Import ListNotations.
Local Open Scope N_scope.

(* Reading a code *)

Fixpoint unpack (n : nat) (p : positive) : list N :=
  match p with xH => [] | xO p => unpack (S n) p | xI p => N.of_nat n :: unpack 0 p end.

Lemma unpack_code l : unpack 0 (code l) = l.
Proof.
  assert (H : forall n m p, unpack m (pack n p) = N.of_nat (m + n) :: unpack 0 p).
  { induction n; intros; cbn [pack unpack]; now rewrite <- ?plus_n_O, <- ?plus_n_Sm, ?IHn. }
  induction l; simpl; [reflexivity|]. rewrite H. cbn [plus]. now rewrite N2Nat.id, IHl.
Qed.

Fixpoint digits (p : positive) : list bool :=
  match p with xH => [] | xO p => false :: digits p | xI p => true :: digits p end.

Fixpoint letters (l : list bool) : string :=
  match l with
  | a :: b :: c :: d :: e :: f :: g :: h :: l => String (Ascii a b c d e f g h) (letters l)
  | _ => EmptyString
  end.

Lemma letters_key s : letters (digits (key s)) = s.
Proof.
  assert (H : forall b p, digits (push b p) = b :: digits p) by now intros [].
  induction s as [|[] s IH]; [reflexivity|]. cbn [key fold_right]. rewrite !H. simpl. congruence.
Qed.

Definition fields (k : N) : list N := match k with 0 => [] | Npos p => unpack 0 p end.

Definition name_of (k : N) : string :=
  match fields k with Npos p :: _ | 0 :: Npos p :: _ => letters (digits p) | _ => EmptyString end.

Lemma name_of_app f vs : name_of (app_place f vs) = f.
Proof. unfold name_of, app_place, fields. rewrite unpack_code. apply letters_key. Qed.

Lemma name_of_var x : name_of (var_place x) = x.
Proof. unfold name_of, var_place, fields. rewrite unpack_code. apply letters_key. Qed.

Lemma bit_of_power k j : N.testbit (2 ^ k) j = true <-> k = j.
Proof. rewrite N.pow2_bits_eqb. apply N.eqb_eq. Qed.

Lemma power_inj k j : 2 ^ k = 2 ^ j -> k = j.
Proof. now apply N.pow_inj_r. Qed.

Lemma bit_of_sum u v k :
  N.testbit (N.lxor u v) k = true -> N.testbit u k = true \/ N.testbit v k = true.
Proof. rewrite N.lxor_spec. destruct (N.testbit u k), (N.testbit v k); auto. Qed.

Record signature := {
  sort_named : string -> string;
  below : string -> string -> bool;
  (* The sorts that hold 0 and sums. *)
  closed : list string;
  zero_sort : string;
  (* The sorts that may lie below two others. *)
  lower : list string;
  commutes : string -> bool;
  has_rules : string -> bool }.

Record ordered (sg : signature) : Prop := {
  below_refl s : below sg s s = true;
  below_trans s t u : below sg s t = true -> below sg t u = true -> below sg s u = true;
  chain c d : In c (closed sg) -> In d (closed sg) -> below sg c d = true \/ below sg d c = true;
  zero_below c : In c (closed sg) -> below sg (zero_sort sg) c = true;
  lower_all m s t : below sg m s = true -> below sg m t = true ->
    below sg s t = true \/ below sg t s = true \/ In m (lower sg) }.

Section Signature.
  Variable sg : signature.
  Local Notation "s <: t" := (below sg s t = true) (at level 70).

  (* Commutative symbols *)

  Definition orders {A} (f : string) (l : list A) : list (list A) :=
    l :: if commutes sg f then match l with [a; b] => [[b; a]] | _ => [] end else [].

  Definition order (f : string) (vs : list N) : list N :=
    if commutes sg f then match vs with [u; v] => [N.min u v; N.max u v] | _ => vs end else vs.

  Definition place (f : string) (vs : list N) : N := app_place f (order f vs).

  Definition atom : meaning := fun f vs => 2 ^ place f vs.

  Lemma in_orders {A} f (l r : list A) : In l (orders f r) <->
    l = r \/ commutes sg f = true /\ exists a b, l = [a; b] /\ r = [b; a].
  Proof.
    split.
    - intros [|H]; [auto|]. right. destruct (commutes sg f), r as [|a [|b []]]; try easy.
      destruct H as [<-|[]]. eauto.
    - intros [-> | (E & a & b & -> & ->)]; [now left | right]. rewrite E. now left.
  Qed.

  Lemma orders_map {A B} (g : A -> B) f l : orders f (map g l) = map (map g) (orders f l).
  Proof. unfold orders. now destruct (commutes sg f), l as [|a [|b []]]. Qed.

  Lemma orders_in {A} f (l r : list A) a : In l (orders f r) -> In a l <-> In a r.
  Proof. intros [-> | (_ & b & c & -> & ->)]%in_orders; simpl; tauto. Qed.

  Lemma orders_length {A} f (l r : list A) : In l (orders f r) -> length l = length r.
  Proof. now intros [-> | (_ & b & c & -> & ->)]%in_orders. Qed.

  Lemma order_orders f vs : In (order f vs) (orders f vs).
  Proof.
    unfold order, orders. destruct (commutes sg f), vs as [|u [|v []]]; try now left.
    unfold N.min, N.max. destruct (u ?= v); simpl; auto.
  Qed.

  Lemma place_orders f us vs : In us (orders f vs) -> place f us = place f vs.
  Proof.
    intros [-> | (E & u & v & -> & ->)]%in_orders; [reflexivity|].
    unfold place, order. now rewrite E, N.min_comm, N.max_comm.
  Qed.

  Lemma place_inj f g us vs : place f us = place g vs -> f = g /\ In us (orders f vs).
  Proof.
    intros [<- E]%app_place_inj. split; [reflexivity|]. apply in_orders.
    generalize (order_orders f us), (order_orders f vs). rewrite E.
    intros [<- | (? & a & b & Ea & ->)]%in_orders [F | (? & c & d & F & G)]%in_orders.
    - auto.
    - right. eauto.
    - right. split; [assumption|]. exists b, a. split; congruence.
    - left. congruence.
  Qed.

  Lemma argument_lower f vs v k : In v vs -> place f vs <= k -> N.testbit v k = false.
  Proof. intro. apply argument_below. now apply (orders_in f _ _ _ (order_orders f vs)). Qed.

  (* Sorts *)

  Definition sort_at (k : N) : string := sort_named sg (name_of k).

  Lemma sort_at_place f vs : sort_at (place f vs) = sort_named sg f.
  Proof. unfold sort_at, place. now rewrite name_of_app. Qed.

  Definition within (v : N) (s : string) : Prop := forall k, N.testbit v k = true -> sort_at k <: s.

  Definition single (v : N) : Prop := exists k, v = 2 ^ k.

  (* A value of a sort is one atom of that sort, or 0, or a sum in a closed sort below it. *)
  Definition fits (v : N) (s : string) : Prop :=
    single v /\ within v s \/ v = 0 /\ zero_sort sg <: s \/
    exists c, In c (closed sg) /\ c <: s /\ within v c.

  Definition sorted (rho : valuation) : Prop := forall x, fits (rho x) (sort_named sg x).

  Definition cores (s : string) : list string := filter (fun c => below sg c s) (closed sg).

  Definition meets (s t : string) : list string :=
    if below sg s t then [s] else if below sg t s then [t]
    else filter (fun m => below sg m s && below sg m t) (lower sg).

  Lemma within_zero s : within 0 s.
  Proof. intro. now rewrite N.bits_0. Qed.

  Lemma within_sum u v s : within u s -> within v s -> within (N.lxor u v) s.
  Proof. intros ? ? k [|]%bit_of_sum; auto. Qed.

  Lemma within_power k s : within (2 ^ k) s <-> sort_at k <: s.
  Proof. split; [intro H; apply H, N.pow2_bits_true | now intros ? j <-%bit_of_power]. Qed.

  Lemma in_cores c s : In c (cores s) <-> In c (closed sg) /\ c <: s.
  Proof. exact (filter_In _ c _). Qed.

  Hypothesis is_ordered : ordered sg.

  Lemma within_up v s t : within v s -> s <: t -> within v t.
  Proof. intros H ? k ?%H. eapply below_trans; eassumption. Qed.

  Lemma fits_within v s : fits v s -> within v s.
  Proof. intros [[] | [[-> _] | (c & _ & ? & ?)]]; eauto using within_up, within_zero. Qed.

  Lemma fits_up v s t : fits v s -> s <: t -> fits v t.
  Proof.
    intros [[] | [[] | (c & ? & ? & ?)]] ?; [left | right; left | right; right; exists c];
      eauto using within_up, below_trans.
  Qed.

  Lemma fits_power k s : fits (2 ^ k) s <-> sort_at k <: s.
  Proof.
    rewrite <- within_power. split; [apply fits_within|]. left. split; [now exists k | assumption].
  Qed.

  Lemma fits_closed v c : In c (closed sg) -> within v c -> fits v c.
  Proof. right. right. exists c. auto using below_refl. Qed.

  Lemma fits_zero s : fits 0 s <-> zero_sort sg <: s.
  Proof.
    split; [|right; auto]. intros [[[k E] _] | [[] | (c & ? & ? & _)]];
      [now destruct (N.pow_nonzero 2 k) | assumption | eauto using below_trans, zero_below].
  Qed.

  Lemma generic_sorted : sorted generic.
  Proof. intro x. apply fits_power. unfold sort_at. rewrite name_of_var. now apply below_refl. Qed.

  Lemma meets_above m s t : m <: s -> m <: t -> exists n, In n (meets s t) /\ m <: n.
  Proof.
    intros low_s low_t. unfold meets.
    destruct (below sg s t) eqn:E; [exists s; simpl; auto|].
    destruct (below sg t s) eqn:F; [exists t; simpl; auto|].
    exists m. rewrite filter_In, low_s, low_t.
    destruct (lower_all _ is_ordered _ _ _ low_s low_t) as [|[|]]; try congruence.
    auto using below_refl.
  Qed.

  Lemma fits_meet v s t : fits v s -> fits v t -> exists m, In m (meets s t) /\ fits v m.
  Proof.
    intros in_s in_t. enough (exists m, m <: s /\ m <: t /\ fits v m) as (m & E & F & ?).
    { destruct (meets_above _ _ _ E F) as (n & ? & ?). eauto using fits_up. }
    assert (one : single v -> exists m, m <: s /\ m <: t /\ fits v m).
    { intros [k ->]. exists (sort_at k). rewrite fits_power in *. auto using below_refl. }
    assert (none : v = 0 -> exists m, m <: s /\ m <: t /\ fits v m).
    { intros ->. exists (zero_sort sg). rewrite fits_zero in *. auto using below_refl. }
    destruct in_s as [[] | [[] | (c & Hc & ? & ?)]], in_t as [[] | [[] | (d & Hd & ? & ?)]]; auto.
    destruct (chain _ is_ordered _ _ Hc Hd); [exists c | exists d];
      (split; [|split; [|now apply fits_closed]]); eauto 2 using below_trans.
  Qed.
End Signature.
