(** * Rational data, read as real

    A claim gives its numbers as fractions, and its machine as a table. This file proves nothing. *)

From Coq Require Export QArith_base.
From Exactbisim Require Export Statement.
Local Open Scope R_scope.

Notation qvector := (list Q).
Notation qmatrix := (list (list Q)).
Record qsystem := { qA : qmatrix; qB : qmatrix; qU : qmatrix }.

Notation real := Q2R.
Definition reals (x : qvector) : vector := map real x.
Definition real_matrix (M : qmatrix) : matrix := map reals M.
Definition real_system (sys : qsystem) : system :=
  {| A := real_matrix (qA sys); B := real_matrix (qB sys); U := real_matrix (qU sys) |}.

Definition scale (a : R) (x : vector) : vector := map (Rmult a) x.
Definition sub (x y : vector) : vector := add x (scale (-1) y).
Definition sum (x : vector) : R := fold_right Rplus 0 x.

(** The machine whose table has a row for each state, and in it the next state for each input. *)
Definition machine_of (table : list (list nat)) : machine :=
  {| states := length table; next i u := nth u (nth i table []) 0%nat |}.
