(** * Classes that follow a machine meet the paper's definitions *)

From Exactbisim Require Export Vectors.
Local Open Scope R_scope.

Lemma representatives (X : nat -> set) count : (forall i, (i < count)%nat -> exists x, X i x) ->
  exists points, forall i, (i < count)%nat -> exists x, In x points /\ X i x.
Proof.
  induction count as [|count IH]; intro H; [exists []; lia|].
  destruct IH as [points IH], (H count) as [x Hx]; auto; exists (x :: points); intros i L.
  destruct (Nat.eq_dec i count) as [-> | ?]; [exists x | destruct (IH i) as (y & ? & ?); [lia | exists y]]; simpl; auto.
Qed.

Lemma classes_invariant sys X M : follow sys X M -> invariant sys (in_a_class X M).
Proof.
  intros [sized _ _ sent]; unfold in_a_class; split; [intros x (i & ? & ?); eauto|].
  intros x us Hx Hu; revert x Hx; induction Hu as [|u us Hu _ IH]; auto.
  intros x (i & ? & ?); apply IH; eauto.
Qed.

Lemma classes_bisimulate sys X M : follow sys X M -> (2 <= states M)%nat ->
  finite_uniform_bisimulation sys (in_a_class X M) (in_one_class X M).
Proof.
  intros [_ full apart sent] two; unfold in_a_class, in_one_class; split.
  - intros x y (i & ? & ? & ?); split; eauto.
  - intros x (i & ? & ?); eauto.
  - intros x y (i & ? & ? & ?); eauto.
  - intros x y z (i & Hi & ? & Hy) (j & Hj & Hy' & ?); destruct (apart j i y); eauto.
  - intros x y u Hu (i & Hi & Hx & Hy); exists (next M i u); repeat split; eapply sent; eauto.
  - assert (is_state M 0 /\ is_state M 1) as [first second] by (unfold is_state; lia).
    destruct (full _ first) as [x Hx], (full _ second) as [y Hy]; exists x, y; repeat split; eauto.
    intros (i & Hi & Hx' & Hy'); generalize (apart _ _ _ Hi first Hx' Hx) (apart _ _ _ Hi second Hy' Hy); lia.
  - destruct (representatives X _ full) as [points all]; exists points; intros x (i & Hi & Hx).
    destruct (all i Hi) as (y & ? & ?); eauto 6.
Qed.

Definition is_solid (X : set) : Prop :=
  exists inside, is_open inside /\ (forall y, inside y -> X y) /\ forall y, X y -> in_closure inside y.

Lemma classes_regular sys X M : follow sys X M ->
  regular (in_a_class X M) (in_one_class X M) <-> forall i, is_state M i -> is_solid (X i).
Proof.
  intros [_ full apart _].
  assert (class : forall i x y, is_state M i -> X i x -> in_one_class X M x y <-> X i y).
  { intros i x y Hi Hx; split; [intros (j & Hj & Hx' & Hy); now rewrite (apart i j x) | now exists i]. }
  split; [intros H i Hi; destruct (full i Hi) as [x Hx], (H x) as (inside & ? & ? & ?); [now exists i|]|].
  2: intros H x (i & Hi & Hx); destruct (H i Hi) as (inside & ? & ? & ?).
  all: exists inside; repeat split; auto; intro y; specialize (class i x y Hi Hx); intuition auto.
Qed.

Lemma close_to_itself eps x : 0 < eps -> close eps x x.
Proof. split; auto; intro; now rewrite Rminus_diag_eq, Rabs_R0. Qed.

Lemma open_meet X Y : is_open X -> is_open Y -> is_open (fun x => X x /\ Y x).
Proof.
  intros HX HY x [(a & ? & Ha)%HX (b & ? & Hb)%HY]; exists (Rmin a b); split; [now apply Rmin_pos|].
  intros y [L near]; split; [apply Ha | apply Hb]; split; auto; intro i; specialize (near i).
  all: generalize (Rmin_l a b) (Rmin_r a b); lra.
Qed.

Lemma zeros n : exists x, length x = n /\ same x [].
Proof.
  exists (repeat 0 n); split; [apply repeat_length | apply same_entries].
  intro; rewrite entry_nil; apply nth_repeat.
Qed.

Lemma open_space n : is_open (fun x => length x = n).
Proof. intros x <-; exists 1; split; [lra | now intros y []]. Qed.

(** ** Open classes *)

Record follow_openly (sys : system) (X : nat -> set) (M : machine) : Prop := {
  followed :> follow sys X M;
  several_classes : (2 <= states M)%nat;
  open_classes : forall i, is_state M i -> is_open (X i) }.

Lemma open_classes_follow sys (X : nat -> set) M : (2 <= states M)%nat ->
  (forall i x, is_state M i -> X i x -> length x = dimension sys) ->
  (forall i, is_state M i -> exists x, X i x) ->
  (forall i, is_state M i -> is_open (X i)) ->
  (forall i j x, is_state M i -> is_state M j -> X i x -> X j x -> i = j) ->
  (forall i u x, is_state M i -> is_input sys u -> X i x ->
    is_state M (next M i u) /\ X (next M i u) (step sys x u)) ->
  follow_openly sys X M.
Proof. now split. Qed.

Theorem bisimulation sys X M : well_formed sys -> follow_openly sys X M -> bisimilar sys X M.
Proof.
  intros formed [H two opened]; do 3 (split; [easy|]).
  split; [now apply classes_invariant|]; split; [now apply classes_bisimulate|].
  apply (classes_regular _ _ _ H); intros i Hi; exists (X i); repeat split; auto.
  intros y Hy eps ?; exists y; auto using close_to_itself.
Qed.

Lemma bisimilar_follows sys X M : bisimilar sys X M -> follow_openly sys X M.
Proof.
  intros (_ & H & opened & _ & [_ _ _ _ _ (x & y & (i & Hi & ?) & (j & Hj & ?) & other) _] & _); split; auto.
  enough (i <> j) by (unfold is_state in *; lia); intros <-; apply other; now exists i.
Qed.
