(** * Which sets the classes are

    A claim names its classes by rational data. This file says which sets the data stand for. It proves nothing. *)

From Coq Require Export R_sqrt.
From Exactbisim Require Export Data.
Local Open Scope R_scope.

(** ** Norms

    [Quadratic P] is the root of x'Px. [L1 rows] is the 1-norm of the complex vector T^-1 x, where each row of T^-1
    is given as its real part and its imaginary part. *)

Inductive given_norm := Quadratic (P : qmatrix) | L1 (rows : list (qvector * qvector)).

Definition modulus (a b : R) : R := sqrt (a * a + b * b).

Definition measure (N : given_norm) (x : vector) : R :=
  match N with
  | Quadratic P => sqrt (dot x (times (real_matrix P) x))
  | L1 rows => sum (map (fun r => modulus (dot (reals (fst r)) x) (dot (reals (snd r)) x)) rows)
  end.

(** ** Cells and classes

    A word is a list of inputs, the newest first. Its centre is the state to which it leads from 0, and its cell is
    the open ball about that centre. The class of a block is the union of the cells of the words of [depth] letters
    that begin with a word of the block. *)

Notation word := (list nat).
Record cells := { cell_norm : given_norm; cell_radius : Q; depth : nat; blocks : list (list word) }.

Fixpoint centre (sys : system) (w : word) : vector :=
  match w with
  | [] => []
  | u :: older => step sys (centre sys older) u
  end.

Definition in_cell (model : qsystem) (c : cells) (w : word) (y : vector) : Prop :=
  measure (cell_norm c) (sub y (centre (real_system model) w)) < real (cell_radius c).

Definition in_block (model : qsystem) (c : cells) (b : nat) (y : vector) : Prop :=
  exists w head,
    Forall (is_input (real_system model)) w /\ length w = depth c /\
    In head (nth b (blocks c) []) /\ firstn (length head) w = head /\ in_cell model c w y.

Definition classes_of (model : qsystem) (c : cells) (b : nat) (x : vector) : Prop :=
  length x = length (qA model) /\ in_block model c b x.

(** With a reduced model, the cells are those of y = Cx. The state x lies in the ellipsoid x'Px < R^2, if one is
    given, and is otherwise free. *)

Definition in_region (n : nat) (bound : option (qmatrix * Q)) (x : vector) : Prop :=
  length x = n /\ match bound with Some (P, R) => measure (Quadratic P) x < real R | None => True end.

Definition reduced_classes (region : set) (C : qmatrix) (model : qsystem) (c : cells) (b : nat) (x : vector) : Prop :=
  region x /\ in_block model c b (times (real_matrix C) x).

(** ** Refinement

    Here each input u leads to one state, [next M 0 u], from wherever it starts. One round of refinement takes the
    image of each class under each input. Written in the base [states M], the number of the image is that of the
    class with the digit [next M 0 u] in front. So a step puts a digit in front and drops the last one. *)

Local Open Scope nat_scope.

Fixpoint refined_classes (sys : system) (X : nat -> set) (M : machine) (rounds i : nat) (y : vector) : Prop :=
  match rounds with
  | 0 => X i y
  | S fewer => exists u j x,
      is_input sys u /\ j < states M ^ rounds /\ i = next M 0 u * states M ^ rounds + j /\
      refined_classes sys X M fewer j x /\ y = step sys x u
  end.

Definition refined_machine (M : machine) (rounds : nat) : machine :=
  {| states := states M ^ S rounds; next i u := next M 0 u * states M ^ rounds + i / states M |}.
