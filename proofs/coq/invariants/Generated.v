(* The invariant: the least set of facts that holds the assumed ones, is closed under the
   generators, and is closed under XOR in each space. A derivation's size counts its uses of
   generators. *)

From Coq Require Import Bool PeanoNat NArith String List Lia.
From Xorcert Require Import Spec Model Sums Language Forms Rigidity.
Import ListNotations.
Local Open Scope N_scope.

Definition lit := (positive * list expr)%type.

Definition fact := (positive * list N)%type.

(* A clause, for the instances in which the applications in `proviso` are irreducible. *)
Record rule := Rule { tag : positive; result : lit; premises : list lit; proviso : list form }.

Record frame := {
  is_assumed : positive -> nat -> bool;
  spaces : list positive;
  generators : list rule }.

Section Generated.
  Context {L : language}.
  Variable fr : frame.

  Definition is_space (p : positive) : bool :=
    any (Pos.eqb p) (spaces fr) &&& negb (is_assumed fr p 1).

  Definition assumed_lit (l : lit) : bool := is_assumed fr (fst l) (length (snd l)).

  Definition in_space (l : lit) : bool := Nat.eqb (length (snd l)) 1 &&& is_space (fst l).

  Context {M : algebra}.
  Local Notation value := (val sym).

  Definition fact_of (rho : values) (l : lit) : fact := (fst l, map (value rho) (snd l)).

  Definition suits (rho : values) (g : rule) : Prop := fine rho /\ all_calm rho (proviso g).

  Variable base : fact -> Prop.

  Inductive K : nat -> fact -> Prop :=
  | K_base n p vs : is_assumed fr p (length vs) = true -> base (p, vs) -> K n (p, vs)
  | K_zero n p : is_space p = true -> K n (p, [0])
  | K_whole n m g rho : In g (generators fr) -> suits rho g ->
      assumed_lit (result g) = false -> in_space (result g) = false ->
      (forall l, In l (premises g) -> K m (fact_of rho l)) -> (m < n)%nat ->
      K n (fact_of rho (result g))
  | K_plus n i m p u v g rho : In g (generators fr) -> suits rho g ->
      result g = (p, [v]) -> is_space p = true -> K i (p, [u]) ->
      (forall l, In l (premises g) -> K m (fact_of rho l)) -> (i + m < n)%nat ->
      K n (p, [N.lxor u (value rho v)]).

  Definition inside (f : fact) : Prop := exists n, K n f.

  Lemma K_up n m f : K n f -> (n <= m)%nat -> K m f.
  Proof.
    intros [] ?; [now apply K_base | now apply K_zero | eapply K_whole | eapply K_plus];
      try eassumption; lia.
  Qed.

  Lemma one_size {A} (f : A -> fact) l :
    (forall a, In a l -> inside (f a)) -> exists n, forall a, In a l -> K n (f a).
  Proof.
    induction l as [|a l IH]; cbn; intro H; [now exists O|].
    destruct IH as [n ?], (H a) as [m ?]; auto. exists (n + m)%nat.
    intros b [<-|]; eapply K_up; eauto; lia.
  Qed.

  Lemma space_not_assumed p : is_space p = true -> is_assumed fr p 1 = false.
  Proof. now intros [_ ?%negb_true_iff]%both. Qed.

  (* A derivation in a space is a sum of generators' heads. *)
  Lemma space_induction p (P : nat -> N -> Prop) : is_space p = true -> (forall n, P n 0) ->
    (forall n i m u v g rho, In g (generators fr) -> suits rho g -> result g = (p, [v]) ->
      K i (p, [u]) -> P i u -> (forall l, In l (premises g) -> K m (fact_of rho l)) ->
      (i + m < n)%nat -> P n (N.lxor u (value rho v))) ->
    forall n u, K n (p, [u]) -> P n u.
  Proof.
    intros space zero more n u H. remember (p, [u]) as f eqn:E. revert u E.
    induction H as [n q vs given | | n m g rho _ _ _ plain |]; intros w E.
    - injection E as -> ->. cbn in given. now rewrite space_not_assumed in given.
    - now injection E as _ <-.
    - injection E as E F%(f_equal (@length N)). rewrite map_length in F.
      unfold in_space, expr in *. now rewrite F, E, space in plain.
    - injection E as -> <-. eapply more; eauto.
  Qed.

  Lemma inside_zero p : is_space p = true -> inside (p, [0]).
  Proof. exists O. now apply K_zero. Qed.

  Lemma inside_sum p u v : is_space p = true ->
    inside (p, [u]) -> inside (p, [v]) -> inside (p, [N.lxor u v]).
  Proof.
    intros space ? [n H]. revert n v H. apply (space_induction p _ space).
    - intro. now rewrite N.lxor_0_r.
    - intros _ i m w v g rho ? ? ? _ [j ?] ? _. rewrite <- N.lxor_assoc. exists (S (j + m)).
      eapply K_plus; eauto.
  Qed.

  Definition obeyed (g : rule) : Prop := forall rho, suits rho g ->
    (forall l, In l (premises g) -> inside (fact_of rho l)) -> inside (fact_of rho (result g)).

  Lemma generates g : In g (generators fr) -> assumed_lit (result g) = false -> obeyed g.
  Proof.
    intros ? ? rho ? [n ?]%one_size. exists (S n). destruct (in_space (result g)) eqn:E.
    2: eapply K_whole; eauto.
    destruct (result g) as [p [|v []]] eqn:F; try easy.
    apply (K_plus _ O n p 0 v g rho); auto using K_zero.
  Qed.

  Lemma assumed_base p vs : is_assumed fr p (length vs) = true -> inside (p, vs) -> base (p, vs).
  Proof.
    intros given [n H]. inversion H; subst; try assumption.
    2: unfold assumed_lit, expr in *; rewrite map_length in given; congruence.
    all: cbn in given; now rewrite space_not_assumed in given.
  Qed.

  Lemma invert_whole n p vs : is_assumed fr p (length vs) = false ->
    Nat.eqb (length vs) 1 &&& is_space p = false -> K n (p, vs) ->
    exists m g rho, In g (generators fr) /\ suits rho g /\ fact_of rho (result g) = (p, vs) /\
      (m < n)%nat /\ forall l, In l (premises g) -> K m (fact_of rho l).
  Proof.
    intros ? plain H. inversion H; subst; cbn in plain; try congruence. now exists m, g, rho.
  Qed.

  (* Some use of a generator has brought the summand in, and the rest is a derivation too. *)
  Lemma invert_at p k : is_space p = true -> forall n u, K n (p, [u]) -> N.testbit u k = true ->
    exists m g rho v, In g (generators fr) /\ suits rho g /\ result g = (p, [v]) /\
      N.testbit (value rho v) k = true /\ (m < n)%nat /\ K m (p, [N.lxor u (value rho v)]) /\
      forall l, In l (premises g) -> K m (fact_of rho l).
  Proof.
    intro space. refine (space_induction p _ space _ _); [intro; now rewrite N.bits_0|].
    intros n i m u v g rho ? ? ? before IH body less [early | last]%Signature.bit_of_sum.
    - destruct (IH early) as (j & g' & mu & w & ? & ? & ? & ? & ? & ? & ?).
      exists (S (j + m)), g', mu, w. do 4 (split; [assumption|]). split; [lia|]. split.
      + replace (N.lxor (N.lxor u (value rho v)) (value mu w))
          with (N.lxor (N.lxor u (value mu w)) (value rho v)) by (clear; bitwise).
        apply (K_plus _ j m p _ v g rho); auto.
      + intros. apply (K_up j); auto; lia.
    - exists (i + m)%nat, g, rho, v. rewrite N.lxor_assoc, N.lxor_nilpotent, N.lxor_0_r.
      do 5 (split; [assumption|]). split; intros; eapply K_up; eauto; lia.
  Qed.

  Lemma span p q n u : is_space p = true -> is_space q = true -> K n (p, [u]) ->
    (forall m g rho v, In g (generators fr) -> suits rho g -> result g = (p, [v]) -> (m < n)%nat ->
      (forall l, In l (premises g) -> K m (fact_of rho l)) -> inside (q, [value rho v])) ->
    inside (q, [u]).
  Proof.
    intros space ?. revert n u. refine (space_induction p _ space _ _).
    - intros. now apply inside_zero.
    - intros n i m u v g rho ? ? ? _ IH ? ? each. apply inside_sum; [assumption | |].
      + apply IH. intros j h mu w ? ? ? ?. apply each; try assumption. lia.
      + apply (each m g); try assumption. lia.
  Qed.
End Generated.

Lemma K_mono {L : language} {M : algebra} a s gs gs' (base base' : fact -> Prop) n f :
  incl gs gs' -> (forall f, base f -> base' f) ->
  K (Build_frame a s gs) base n f -> K (Build_frame a s gs') base' n f.
Proof.
  intros more ?. induction 1; [apply K_base | apply K_zero | eapply K_whole | eapply K_plus];
    try eassumption; auto.
Qed.
