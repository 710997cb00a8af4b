(** * Classes that are unions of polyhedra

    They need not be open, and there may be only one. This file proves nothing. *)

From Exactbisim Require Export Data.
Local Open Scope R_scope.

(** [less a b] is a.x < b, and [at_most a b] is a.x <= b. A polyhedron is a list of inequalities. *)
Record inequality := { strict : bool; normal : qvector; limit : Q }.
Definition less := Build_inequality true.
Definition at_most := Build_inequality false.
Notation polyhedron := (list inequality).

Definition satisfies (x : vector) (g : inequality) : Prop :=
  if strict g then dot (reals (normal g)) x < real (limit g) else dot (reals (normal g)) x <= real (limit g).

Definition in_polyhedron (x : vector) (P : polyhedron) : Prop := Forall (satisfies x) P.

(** Class i holds the vectors of n entries that lie in some polyhedron of the list number i. *)
Definition polyhedral (n : nat) (classes : list (list polyhedron)) (i : nat) (x : vector) : Prop :=
  length x = n /\ Exists (in_polyhedron x) (nth i classes []).

(** ** The claims: about one set, and about two or more classes *)

Definition keeps (sys : system) (X : nat -> set) (M : machine) : Prop :=
  well_formed sys /\ follow sys X M /\ invariant sys (in_a_class X M).

Definition bisimulates (sys : system) (X : nat -> set) (M : machine) : Prop :=
  keeps sys X M /\ finite_uniform_bisimulation sys (in_a_class X M) (in_one_class X M).

Definition are_regular (X : nat -> set) (M : machine) : Prop := regular (in_a_class X M) (in_one_class X M).
