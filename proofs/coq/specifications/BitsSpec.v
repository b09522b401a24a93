(* Numerals as bit patterns. Each bit is a constant, and a numeral is the sum of its set bits. *)

From Coq Require Import NArith DecimalString String List.
From Xorcert Require Import Spec.
Import ListNotations.

Number Notation N N.of_num_uint N.to_num_uint : N_scope.

Definition bit (i : N) : term := C ("bit " ++ NilEmpty.string_of_uint (N.to_uint i)).

Fixpoint bits_from (i : N) (p : positive) : list term :=
  match p with
  | xH => [bit i]
  | xO p => bits_from (N.succ i) p
  | xI p => bit i :: bits_from (N.succ i) p
  end.

Definition set_bits (n : N) : list term := match n with N0 => [] | Npos p => bits_from 0 p end.

Definition numeral (n : N) : term :=
  match set_bits n with [] => T0 | first :: rest => fold_left Oplus rest first end.

(* t +' numeral n, without brackets around the numeral. *)
Definition plus_numeral (t : term) (n : N) : term := fold_left Oplus (set_bits n) t.

Notation "t +# n" := (plus_numeral t n) (at level 50, left associativity).

(* Numerals obey the arithmetic of XOR, and no more. An exported file proves this too. *)
Definition bit_patterns : Prop :=
  (forall m n, numeral m +' numeral n == numeral (N.lxor m n)) /\
  (forall m n, numeral m == numeral n -> m = n) /\
  (forall t n, t +# n == t +' numeral n).
