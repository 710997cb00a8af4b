(** * The box of systems: its shapes, and how far its members are from the midpoint *)

From Exactbisim Require Export Balls.

Record box := { midpoint : qsystem; radii : qsystem }.

Definition ball_of (matrix_of : qsystem -> qmatrix) (p : box) : ball :=
  {| mid := matrix_of (midpoint p); rad := matrix_of (radii p) |}.

Definition box_dimension (p : box) : nat := length (qA (midpoint p)).
Definition inputs (p : box) : list nat := seq 0 (length (qU (midpoint p))).

Definition has_shapes (p : box) : bool :=
  let sys := midpoint p in
  let m := length (hd [] (qU sys)) in
  is_wide (box_dimension p) (qA sys) && (length (qB sys) =? box_dimension p)%nat &&
  is_wide m (qB sys) && is_wide m (qU sys).

Definition has_radii (p : box) : bool :=
  forallb is_nonnegative (qA (radii p)) && forallb is_nonnegative (qB (radii p)) &&
  forallb is_nonnegative (qU (radii p)).

Definition digit (p : box) (u : nat) : qvector := qtimes (qB (midpoint p)) (qrow (qU (midpoint p)) u).
Definition digits (p : box) : qmatrix := map (digit p) (inputs p).

Definition input_error (p : box) (u : nat) : qvector :=
  error (ball_of qB p) (qrow (qU (midpoint p)) u) (qrow (qU (radii p)) u).

Local Open Scope R_scope.

Notation model p := (real_system (midpoint p)).
Definition member (p : box) : system -> Prop := in_box (model p) (real_system (radii p)).

Lemma in_inputs p u : In u (inputs p) <-> is_input (model p) u.
Proof. unfold inputs, is_input; simpl; rewrite in_seq, length_real_matrix; lia. Qed.

Lemma in_digits p u : is_input (model p) u -> In (digit p u) (digits p).
Proof. intro; now apply in_map, in_inputs. Qed.

Lemma reals_digit p u :
  reals (digit p u) = times (real_matrix (qB (midpoint p))) (row (real_matrix (qU (midpoint p))) u).
Proof. unfold digit; now autorewrite with real. Qed.

#[global] Hint Rewrite reals_digit : real.

(** The box is not empty. *)
Lemma radius p : has_radii p = true -> member p (model p).
Proof.
  unfold has_radii; rewrite !andb_true_iff; intros [[HA HB] HU].
  repeat split; intros i j; rewrite Rminus_diag_eq, Rabs_R0 by reflexivity; now apply nonnegative_rows.
Qed.

Lemma near_shape M R M' m : near M R M' -> length M' = length M /\ (has_width m M -> has_width m M').
Proof.
  intros [H _]; split; [rewrite <- (length_map (@length _) M), <- H; now rewrite length_map|].
  unfold has_width; now rewrite <- !(Forall_map (@length _) (fun l => l = m)), H.
Qed.

Section Member.
  Context {p : box} {sys : system} (H : member p sys).

  Lemma member_dimension : dimension sys = box_dimension p.
  Proof. unfold box_dimension; rewrite <- length_real_matrix; apply (near_shape _ _ _ 0 (proj1 H)). Qed.

  Lemma member_inputs u : is_input sys u <-> is_input (model p) u.
  Proof. unfold is_input; now rewrite (proj1 (near_shape _ _ _ 0 (proj2 (proj2 H)))). Qed.

  Lemma member_well_formed : has_shapes p = true -> well_formed sys.
  Proof.
    unfold has_shapes, well_formed; rewrite member_dimension; destruct H as (HA & HB & HU); intro; passed.
    repeat split; [| |exists (length (hd [] (qU (midpoint p)))); split].
    2: now rewrite (proj1 (near_shape _ _ _ 0 HB)); simpl; rewrite length_real_matrix.
    all: eapply near_shape; [eassumption | now apply is_wide_spec].
  Qed.

  Lemma member_A : in_ball (times (A sys)) (ball_of qA p).
  Proof. apply near_in_ball, H. Qed.

  Lemma member_B : in_ball (times (B sys)) (ball_of qB p).
  Proof. apply near_in_ball, H. Qed.

  Lemma member_U : in_ball (times (U sys)) (ball_of qU p).
  Proof. apply near_in_ball, H. Qed.
End Member.

(** ** Disturbed steps

    The input u takes y to y' as some member of the box would, but for a disturbance of at most [eps] in each entry.
    A member of the box itself has none; a reduced model is disturbed by the modes that it leaves out. *)

Definition slack (p : box) (eps : Q) (u : nat) : qvector :=
  qadd (input_error p u) (map (fun _ => eps) (seq 0 (box_dimension p))).

Definition moves (p : box) (eps : Q) (u : nat) (y y' : vector) : Prop :=
  length y = box_dimension p /\ exists f d,
    in_ball f (ball_of qA p) /\ within_of d (reals (digit p u)) (reals (slack p eps u)) /\ same y' (add (f y) d).

Lemma disturbed_step p eps f g inputs' u y y' w :
  in_ball f (ball_of qA p) -> in_ball g (ball_of qB p) -> in_ball (times inputs') (ball_of qU p) ->
  length y = box_dimension p -> (length w <= box_dimension p)%nat -> (forall i, Rabs (w @ i) <= real eps) ->
  same y' (add (f y) (add (g (row inputs' u)) w)) -> moves p eps u y y'.
Proof.
  intros Hf Hg HU Ly Lw small E; split; auto; exists f, (add (g (row inputs' u)) w); repeat split; auto.
  pose proof (ball_error _ _ _ _ _ Hg (ball_row _ _ u HU)) as H; unfold slack; rewrite reals_add.
  eapply bounded_same; [|apply (bounded_add _ _ w _ H)]; [unfold digit; cbn [ball_of mid]; by_linearity|].
  intro i; unfold reals; rewrite map_map, entry_tabulated; destruct (Nat.ltb_spec i (box_dimension p)); auto.
  rewrite entry_past, Rabs_R0 by lia; lra.
Qed.

Lemma member_moves p sys u x : member p sys -> length x = box_dimension p -> moves p 0 u x (step sys x u).
Proof.
  intros H L; apply (disturbed_step _ _ _ _ _ _ _ _ [] (member_A H) (member_B H) (member_U H) L); [simpl; lia | |].
  - intro; rewrite entry_nil, Rabs_R0, real_integer; lra.
  - by_linearity.
Qed.
