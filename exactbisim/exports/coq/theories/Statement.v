(** * What is claimed

    The definitions are those of Fan and Tarraf, "Finite Uniform Bisimulations for Linear Systems with Finite
    Input Alphabets", over Coq's real numbers. This file proves nothing. Indices start at 0. *)

From Coq Require Export List Rbase Rbasic_fun.
Export ListNotations.
Local Open Scope R_scope.

(** ** Vectors, matrices and sets

    A vector is a list of reals. Its entry i is [x @ i], which is 0 past the end. A matrix is the list of its rows. *)

Notation vector := (list R).
Notation matrix := (list (list R)).
Notation set := (list R -> Prop).

Definition entry (x : vector) (i : nat) : R := nth i x 0.
Definition row (M : matrix) (i : nat) : vector := nth i M [].
Infix "@" := entry (at level 25).

Fixpoint add (x y : vector) : vector :=
  match x, y with
  | a :: x', b :: y' => a + b :: add x' y'
  | [], _ => y
  | _, [] => x
  end.

Fixpoint dot (x y : vector) : R :=
  match x, y with
  | a :: x', b :: y' => a * b + dot x' y'
  | _, _ => 0
  end.

Definition times (M : matrix) (x : vector) : vector := map (fun r => dot r x) M.

Definition close (eps : R) (x y : vector) : Prop :=
  length y = length x /\ forall i, Rabs (y @ i - x @ i) < eps.

Definition is_open (X : set) : Prop :=
  forall x, X x -> exists eps, 0 < eps /\ forall y, close eps x y -> X y.

Definition in_closure (X : set) (x : vector) : Prop :=
  forall eps, 0 < eps -> exists y, close eps x y /\ X y.

(** ** The system x+ = Ax + Bu, whose inputs are the rows of U *)

Record system := { A : matrix; B : matrix; U : matrix }.

Definition dimension (sys : system) : nat := length (A sys).
Definition is_input (sys : system) (u : nat) : Prop := (u < length (U sys))%nat.

Definition step (sys : system) (x : vector) (u : nat) : vector :=
  add (times (A sys) x) (times (B sys) (row (U sys) u)).

Definition has_width (m : nat) (M : matrix) : Prop := Forall (fun r => length r = m) M.

Definition well_formed (sys : system) : Prop :=
  has_width (dimension sys) (A sys) /\ length (B sys) = dimension sys /\
  exists m, has_width m (B sys) /\ has_width m (U sys).

(** A box holds the systems of the midpoint's shape whose entries lie within the given radii of the midpoint's. *)

Definition near (midpoint radii M : matrix) : Prop :=
  map (@length R) M = map (@length R) midpoint /\
  forall i j, Rabs (row M i @ j - row midpoint i @ j) <= row radii i @ j.

Definition in_box (midpoint radii sys : system) : Prop :=
  near (A midpoint) (A radii) (A sys) /\
  near (B midpoint) (B radii) (B sys) /\
  near (U midpoint) (U radii) (U sys).

(** ** The paper's definitions *)

(** An invariant set: no sequence of inputs leads out of it. *)
Definition invariant (sys : system) (S : set) : Prop :=
  (forall x, S x -> length x = dimension sys) /\
  forall x inputs, S x -> Forall (is_input sys) inputs -> S (fold_left (step sys) inputs x).

(** Definition 1: the relation [sim] is a finite uniform bisimulation on S. *)
Record finite_uniform_bisimulation (sys : system) (S : set) (sim : vector -> vector -> Prop) : Prop := {
  relates_points_of_S : forall x y, sim x y -> S x /\ S y;
  is_reflexive : forall x, S x -> sim x x;
  is_symmetric : forall x y, sim x y -> sim y x;
  is_transitive : forall x y z, sim x y -> sim y z -> sim x z;
  kept_by_each_input : forall x y u, is_input sys u -> sim x y -> sim (step sys x u) (step sys y u);
  more_than_one_class : exists x y, S x /\ S y /\ ~ sim x y;
  finitely_many_classes : exists points, forall x, S x -> exists p, In p points /\ sim x p }.

(** Definition 2: each class consists of an open set, and possibly of points on its boundary. *)
Definition regular (S : set) (sim : vector -> vector -> Prop) : Prop :=
  forall x, S x -> exists inside,
    is_open inside /\ (forall y, inside y -> sim x y) /\ (forall y, sim x y -> in_closure inside y).

(** ** Classes that follow a machine

    The machine has the states 0 ... states - 1, and [next i u] is its state after the input u in the state i. *)

Record machine := { states : nat; next : nat -> nat -> nat }.

Definition is_state (M : machine) (i : nat) : Prop := (i < states M)%nat.

Record follow (sys : system) (X : nat -> set) (M : machine) : Prop := {
  in_state_space : forall i x, is_state M i -> X i x -> length x = dimension sys;
  not_empty : forall i, is_state M i -> exists x, X i x;
  disjoint : forall i j x, is_state M i -> is_state M j -> X i x -> X j x -> i = j;
  transitions : forall i u x, is_state M i -> is_input sys u -> X i x ->
    is_state M (next M i u) /\ X (next M i u) (step sys x u) }.

Definition in_a_class (X : nat -> set) (M : machine) (x : vector) := exists i, is_state M i /\ X i x.
Definition in_one_class (X : nat -> set) (M : machine) (x y : vector) := exists i, is_state M i /\ X i x /\ X i y.

(** ** The claim about a system, its open classes X 0, X 1, ... and a machine *)

Definition bisimilar (sys : system) (X : nat -> set) (M : machine) : Prop :=
  let S := in_a_class X M in
  well_formed sys /\ follow sys X M /\ (forall i, is_state M i -> is_open (X i)) /\
  invariant sys S /\ finite_uniform_bisimulation sys S (in_one_class X M) /\ regular S (in_one_class X M).
