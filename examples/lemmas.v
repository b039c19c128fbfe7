(* Lemmas that need facts from Coq's library. See docs/guide/coq.md. *)
From Hammer Require Import Hammer.
Require Import Arith List Bool.

Unset Hammer Z3.
(* Otherwise Coq's own tactics get the first try. *)
Set Hammer SAutoLimit 0.

Lemma swap_last : forall a b c, a + b + c = a + c + b.
Proof. hammer. Qed.

Lemma product_bound : forall a b c, a <= b -> c * a <= b * c.
Proof. hammer. Qed.

Lemma least_below_greatest : forall a b, Nat.min a b <= Nat.max b a.
Proof. hammer. Qed.

Lemma gcd_divides_multiple : forall a b c, Nat.divide (Nat.gcd a b) (a * c).
Proof. hammer. Qed.

Lemma power_of_sum : forall a m n, a ^ (m + n) = a ^ n * a ^ m.
Proof. hammer. Qed.

Lemma even_swapped : forall a b, Nat.even (a * b) = Nat.even b || Nat.even a.
Proof. hammer. Qed.

Lemma length_of_mirror : forall (A : Type) (l : list A), length (l ++ rev l) = length l + length l.
Proof. hammer. Qed.

Lemma reversal_is_injective : forall (A : Type) (k l : list A), rev k = rev l -> k = l.
Proof. hammer. Qed.

Lemma mapped_reversal_length : forall (A B : Type) (f : A -> B) l, length (map f (rev l)) = length l.
Proof. hammer. Qed.

Lemma member_of_reversed_tail : forall (A : Type) (x : A) k l, In x l -> In x (k ++ rev l).
Proof. hammer. Qed.

Lemma halves_add_up : forall (A : Type) n (l : list A), length (firstn n l) + length (skipn n l) = length l.
Proof. hammer. Qed.

Lemma length_of_reversed_range : forall a n, length (rev (seq a n)) = n.
Proof. hammer. Qed.
