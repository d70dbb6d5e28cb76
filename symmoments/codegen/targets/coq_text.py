"""The Coq that is the same at every order: the definitions, the statements and the tactics."""

GUIDE = (
    "Run coqc on this file. To trust its verdict, read part 1 and the statements of part 4. The "
    "theorems are about real numbers, for lists of any length and weights of either sign. "
    "Rounding is not covered, nor are the checks of input that the other targets add."
)

FILE = r"""(*
  $header
*)

From Coq Require Import List Lra Permutation Reals.
Import ListNotations.
Open Scope R_scope.

(** * 1. What the words mean *)

Definition data := list (R * R).  (* each value x with its weight w *)

Fixpoint sum_of (k : nat) (c : R) (d : data) : R :=
  match d with
  | [] => 0
  | (x, w) :: rest => w * (x - c) ^ k + sum_of k c rest
  end.

Definition weight_of d := sum_of 0 0 d.
Definition mean_of d := sum_of 1 0 d / weight_of d.
Definition moment_of k d := sum_of k (mean_of d) d / weight_of d.

Inductive summary := Summary ($fields : R).

Definition describes (d : data) (state : summary) :=
  let 'Summary $fields := state in
  $described

Definition describes_at_mean (d : data) (state : summary) :=
  let 'Summary $fields := state in
  $centre = mean_of d /\ describes d state.

(** * 2. The programs *)

(* An assignment. Coq would unfold a plain let, and the shift would double with each order. *)
Definition assign {T} (value : R) (rest : R -> T) := rest value.
Notation "x <- value ;; rest" := (assign value (fun x => rest))
  (at level 61, value at next level, right associativity).

$programs

(** * 3. Lemmas and tactics *)

Lemma joined a b k c : sum_of k c (a ++ b) = sum_of k c a + sum_of k c b.
Proof. induction a as [|[x w] a IH]; cbn [app sum_of]; [|rewrite IH]; ring. Qed.

Lemma reordered a b k c : Permutation a b -> sum_of k c a = sum_of k c b.
Proof. induction 1 as [|[]|[] []|]; cbn [sum_of]; lra. Qed.

Lemma without d rest batch : Permutation d (rest ++ batch) ->
  forall k c, sum_of k c rest = sum_of k c d - sum_of k c batch.
Proof. intros Same k c. rewrite (reordered _ _ k c Same), joined. ring. Qed.

Lemma scaled d factor k c :
  sum_of k c (map (fun '(x, w) => (x, factor * w)) d) = factor * sum_of k c d.
Proof. induction d as [|[x w] d IH]; cbn [map sum_of]; [|rewrite IH]; ring. Qed.

Lemma moved d c c' :
  $moved
Proof.
  repeat split; (induction d as [|[x w] d IH]; cbn [sum_of]; [ring|]).
  all: rewrite IH; replace (x - c') with (x - c + (c - c')) by ring.
  all: generalize (x - c) (c - c'); intros; ring.
Qed.

Lemma balanced d : weight_of d <> 0 -> sum_of 1 (mean_of d) d = 0.
Proof.
  destruct (moved d 0 (mean_of d)) as (_ & First). apply proj1 in First.
  rewrite First. unfold mean_of, weight_of. intro. field. assumption.
Qed.

(* Go past one assignment, with its value multiplied out so that no term grows. *)
Lemma past {T} (result : T) value same rest :
  value = same -> rest same = result -> assign value rest = result.
Proof. intros ->. trivial. Qed.

Ltac step :=
  lazymatch goal with |- assign ?value ?rest = ?result =>
    refine (past result value _ rest _ _); [ring_simplify; reflexivity|cbv beta]
  end.

Ltac entries :=
  repeat lazymatch goal with |- (_, _) = (_, _) => apply f_equal2 end.

$lemmas

(* Take a conjunction apart. *)
Ltac facts H :=
  lazymatch type of H with
  | _ /\ _ => let rest := fresh in destruct H as [? rest]; facts rest
  | _ => idtac
  end.

(* Name the sums of a state, and note how they change with the centre. *)
Ltac unpack :=
  repeat match goal with H : describes ?d ?state |- _ =>
    try (is_var state; destruct state); cbv beta iota delta [describes] in H;
    lazymatch type of H with sum_of 0 ?c d = _ /\ _ => pose proof (moved d c) end;
    facts H
  end.

(* Express the sums about c in those about the old centres. *)
Ltac move_to c :=
  repeat match goal with H : forall _ : R, _ /\ _ |- _ =>
    let sums := fresh in pose proof (H c) as sums; facts sums; revert H
  end;
  intros.

(* Put in the value of each sum that a hypothesis gives. *)
Ltac known :=
  repeat match goal with
  | H : forall k c, sum_of k c ?d = _ |- context [sum_of _ _ ?d] => rewrite H
  | H : sum_of ?k ?c ?d = _ |- context [sum_of ?k ?c ?d] => rewrite H
  end.

(* An identity in which the one divisor is the weight that Nonzero speaks of. *)
Ltac identity_after tidy Nonzero :=
  revert Nonzero; unfold mean_of, weight_of; known; tidy; intro Nonzero;
  field; repeat split; contradict Nonzero; lra.
Ltac identity := identity_after idtac.

(* Write each point as m plus an offset, so that no power of a difference is multiplied out. *)
Ltac measure_from m :=
  repeat match goal with |- context [?c - m] =>
    is_var c; replace c with (m + (c - m)) by ring; generalize (c - m); intro
  end.

(* Replace a program by the values that it returns. *)
Ltac run :=
  cbv beta iota delta [$operations assign];
  repeat (first [$rewrites]; cbv beta iota).

(* The new centre is the mean; and whatever it is, the sums are about it. *)
Ltac changes Nonzero :=
  let m := fresh "m" in
  run; move_to 0;
  lazymatch goal with |- describes_at_mean ?d (Summary _ ?centre $others) =>
    replace centre with (mean_of d) by identity Nonzero;
    split; [reflexivity|]; cbv beta iota delta [describes];
    set (m := mean_of d); move_to m; repeat apply conj;
    lazymatch goal with
    | |- _ = 0 => exact (balanced d Nonzero)
    | _ => identity_after ltac:(measure_from m) Nonzero
    end
  end.

(** * 4. The theorems *)

Theorem empty_is_right c : describes [] (Summary $empty).
Proof. cbn. repeat apply conj; ring. Qed.

Theorem push_is_right d state x w :
  describes d state -> weight_of (d ++ [(x, w)]) <> 0 ->
  describes_at_mean (d ++ [(x, w)]) (push state x w).
Proof.
  intros ? Nonzero. pose proof (joined d [(x, w)]) as Sums. cbn [sum_of] in Sums.
  unpack. changes Nonzero.
Qed.

Theorem update_is_right d state batch :
  describes d state -> weight_of (d ++ batch) <> 0 ->
  describes_at_mean (d ++ batch) (update batch state).
Proof.
  intros ? Nonzero. pose proof (joined d batch).
  destruct state as [? c]. pose proof (moved batch c). unpack. changes Nonzero.
Qed.

Theorem merge_is_right d1 d2 a b :
  describes d1 a -> describes d2 b -> weight_of (d1 ++ d2) <> 0 ->
  describes_at_mean (d1 ++ d2) (merge a b).
Proof. intros ? ? Nonzero. pose proof (joined d1 d2). unpack. changes Nonzero. Qed.

Theorem remove_is_right d state batch rest :
  describes d state -> Permutation d (rest ++ batch) -> weight_of rest <> 0 ->
  describes_at_mean rest (remove batch state).
Proof.
  intros ? Same Nonzero. pose proof (without _ _ _ Same).
  destruct state as [? c]. pose proof (moved batch c). unpack. changes Nonzero.
Qed.

Theorem pop_is_right d state x w rest :
  describes d state -> Permutation d (rest ++ [(x, w)]) -> weight_of rest <> 0 ->
  describes_at_mean rest (pop state x w).
Proof.
  intros ? Same Nonzero. pose proof (without _ _ _ Same) as Sums. cbn [sum_of] in Sums.
  unpack. changes Nonzero.
Qed.

Theorem decay_is_right d state factor :
  describes d state -> describes (map (fun '(x, w) => (x, factor * w)) d) (decay state factor).
Proof. intro. unpack. run. repeat apply conj; rewrite scaled; known; ring. Qed.

Theorem moments_is_right d state :
  describes d state -> weight_of d <> 0 ->
  moments state = ($results).
Proof.
  intros ? Nonzero. destruct state as [$fields]. unpack. run. move_to 0. unfold moment_of.
  replace (mean_of d) with ($centre + $first / weight) by identity Nonzero.
  move_to ($centre + $first / weight). entries; identity Nonzero.
Qed.

Theorem from_moments_is_right d :
  weight_of d <> 0 ->
  describes_at_mean d (from_moments $arguments).
Proof.
  intro Nonzero. run. split; [reflexivity|]. unfold describes, moment_of.
  rewrite (balanced d Nonzero), (proj1 (moved d 0 _)). fold (weight_of d).
  repeat apply conj; field; assumption.
Qed.

Definition everything :=
  (empty_is_right, push_is_right, update_is_right, merge_is_right, remove_is_right,
    pop_is_right, decay_is_right, moments_is_right, from_moments_is_right).
Print Assumptions everything.
"""

LOOP = """\
Lemma ${name}_gives batch $inputs :
  $name batch $inputs =
  $values
Proof.
  induction batch as [|[x w] batch IH]; [reflexivity|].
  cbn [$name sum_of]. rewrite IH. cbv beta iota delta [assign]. entries; ring.
Qed."""

POLYNOMIALS = """\
Lemma ${name}_gives $inputs :
  $name $inputs =
  $values
Proof. cbv beta delta [$name]. repeat step. entries; ring. Qed."""
