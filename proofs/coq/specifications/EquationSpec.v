(* Equality modulo XOR and any equations, with no sorts. They need not be an admitted theory. *)

From Coq Require Import String List.
From Xorcert Require Import Spec.

Inductive modulo (eqs : equations) : term -> term -> Prop :=
| modulo_xor s t : s == t -> modulo eqs s t
| modulo_equation l r sigma : In (l, r) eqs -> modulo eqs (subst sigma l) (subst sigma r)
| modulo_sym s t : modulo eqs s t -> modulo eqs t s
| modulo_trans s t u : modulo eqs s t -> modulo eqs t u -> modulo eqs s u
| modulo_plus s s' t t' : modulo eqs s s' -> modulo eqs t t' -> modulo eqs (s +' t) (s' +' t')
| modulo_app f before after s t :
    modulo eqs s t -> modulo eqs (App f (before ++ s :: after)) (App f (before ++ t :: after)).
