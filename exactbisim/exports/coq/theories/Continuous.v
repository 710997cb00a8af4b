(** * A plant in continuous time, and its sampled system

    The plant dx/dt = Ax + Bu is given by the same three matrices as a system. This file proves nothing.
    In Coq's library, [derivable_pt_lim f t d] says that the function f has the derivative d at t. *)

From Coq Require Export Ranalysis1.
From Exactbisim Require Export Statement.
Local Open Scope R_scope.

(** z solves the differential equation, at all times t, while the input stays at the row u of U. *)
Definition solves (plant : system) (u : nat) (z : R -> vector) : Prop :=
  forall t, length (z t) = dimension plant /\
    let velocity := add (times (A plant) (z t)) (times (B plant) (row (U plant) u)) in
    forall i, derivable_pt_lim (fun s => z s @ i) t (velocity @ i).

(** Holding the input u for the time dt takes the plant from x to y. *)
Definition held (plant : system) (dt : R) (u : nat) (x y : vector) : Prop :=
  exists z, solves plant u z /\ z 0 = x /\ z dt = y.

(** A step of [sys] is exactly that. So a solution exists from each x, and all solutions from x end at one y. *)
Definition samples (plant : system) (dt : R) (sys : system) : Prop :=
  well_formed plant /\ 0 < dt /\ dimension sys = dimension plant /\ U sys = U plant /\
  forall u x y, is_input plant u -> length x = dimension plant -> (held plant dt u x y <-> y = step sys x u).
