(** * Balls: a midpoint matrix and a matrix of radii

    A map f is in a ball if it differs from the midpoint by no more than the radii allow, at each vector. Speaking
    of maps, not of their entries, makes the product of two balls their composition. *)

From Exactbisim Require Export Matrices.

Record ball := { mid : qmatrix; rad : qmatrix }.

Definition point (M : qmatrix) : ball := {| mid := M; rad := [] |}.
Definition mabs (M : qmatrix) : qmatrix := map qabs M.
Definition magnitude (X : ball) : qmatrix := madd (mabs (mid X)) (rad X).

Definition product (X Y : ball) : ball :=
  {| mid := mmul (mid X) (mid Y); rad := madd (mmul (mabs (mid X)) (rad Y)) (mmul (rad X) (magnitude Y)) |}.

(** The radii that a ball about M needs to hold Y. *)
Definition radii_about (M : qmatrix) (Y : ball) : qmatrix := madd (mabs (msub (mid Y) M)) (rad Y).
Definition holds (X Y : ball) : bool := forallb is_nonnegative (msub (rad X) (radii_about (mid X) Y)).

(** How far X v can be from its midpoint, when v is within [rho] of its own. *)
Definition error (X : ball) (v rho : qvector) : qvector :=
  qadd (qtimes (rad X) (qadd (qabs v) rho)) (qtimes (mabs (mid X)) rho).

Local Open Scope R_scope.

Definition within_of (x' x rho : vector) : Prop := bounded (sub x' x) rho.

Definition in_ball (f : vector -> vector) (X : ball) : Prop :=
  forall x b, bounded x b -> within_of (f x) (times (real_matrix (mid X)) x) (times (real_matrix (rad X)) b).

Lemma real_mabs M : real_matrix (mabs M) = map abs (real_matrix M).
Proof. apply real_matrix_abs. Qed.

#[global] Hint Rewrite real_mabs : real.

Lemma bounded_within x' x rho b : within_of x' x rho -> bounded x b -> bounded x' (add b rho).
Proof. intros H Hb; eapply bounded_same; [|apply (bounded_add _ _ _ _ Hb H)]; by_linearity. Qed.

Lemma within_zero x' x rho : within_of x' x rho -> same rho [] -> same x' x.
Proof.
  rewrite !same_entries; intros H E i; specialize (H i); rewrite E, entry_nil, entry_sub, abs_le in H; lra.
Qed.

Lemma in_point M : in_ball (times (real_matrix M)) (point M).
Proof. intros x b _ i; simpl; rewrite entry_sub, entry_nil; apply abs_le; lra. Qed.

Lemma near_in_ball M X : near (real_matrix (mid X)) (real_matrix (rad X)) M -> in_ball (times M) X.
Proof.
  intros [_ H] x b Hx i; rewrite entry_sub, !entry_times.
  replace (_ - _) with (dot (sub (row M i) (row (real_matrix (mid X)) i)) x) by by_linearity.
  apply bounded_dot; auto; intro j; rewrite entry_sub; apply H.
Qed.

Lemma ball_row M X i : in_ball (times M) X -> within_of (row M i) (reals (qrow (mid X) i)) (reals (qrow (rad X) i)).
Proof.
  intros H j; assert (unit : bounded (axis j) (axis j)).
  { intro k; rewrite entry_axis; destruct (j =? k)%nat; apply abs_le; lra. }
  generalize (H _ _ unit i); now rewrite !reals_row, !entry_sub, !entry_times, !(dot_comm _ (axis j)), !dot_axis.
Qed.

Lemma ball_magnitude f X x b : in_ball f X -> bounded x b -> bounded (f x) (times (real_matrix (magnitude X)) b).
Proof.
  intros H Hx; unfold magnitude; autorewrite with real.
  eapply bounded_within; [apply (H _ _ Hx) | now apply bounded_times].
Qed.

Lemma ball_image f X x' x rho b : in_ball f X -> within_of x' x rho -> bounded x' b ->
  within_of (f x') (times (real_matrix (mid X)) x)
    (add (times (real_matrix (rad X)) b) (times (real_matrix (mabs (mid X))) rho)).
Proof.
  intros H Hx Hb; rewrite real_mabs.
  eapply bounded_same; [|apply bounded_add; [apply (H _ _ Hb) | apply bounded_times, Hx]]; by_linearity.
Qed.

Lemma ball_error f X v' v rho : in_ball f X -> within_of v' (reals v) (reals rho) ->
  within_of (f v') (reals (qtimes (mid X) v)) (reals (error X v rho)).
Proof.
  intros H Hv; unfold error; rewrite reals_add, !reals_times, reals_add, reals_abs.
  apply ball_image; auto; apply (bounded_within _ _ _ _ Hv), bounded_abs.
Qed.

Lemma balls f g X Y : in_ball f X -> in_ball g Y -> in_ball (fun x => f (g x)) (product X Y).
Proof.
  intros Hf Hg x b Hx; cbn [product mid rad]; rewrite times_madd, !times_mmul.
  eapply bounded_wider; [apply (ball_image _ _ _ _ _ _ Hf (Hg _ _ Hx) (ball_magnitude _ _ _ _ Hg Hx))|].
  intro; rewrite !entry_add; lra.
Qed.

Lemma nonnegative_rows M : forallb is_nonnegative M = true -> forall i j, 0 <= row (real_matrix M) i @ j.
Proof.
  intros H i; passed; rewrite <- reals_row; apply is_nonnegative_spec; unfold qrow.
  destruct (nth_in_or_default i M []) as [E | ->]; auto.
Qed.

Lemma ball_same f g X : in_ball g X -> (forall x, same (f x) (g x)) -> in_ball f X.
Proof. intros H E x b Hx; eapply bounded_same; [|apply (H x b Hx)]; intro c; linear; now rewrite E. Qed.

Lemma ball_moved f X Y : in_ball f Y ->
  (forall b i, (forall j, 0 <= b @ j) ->
    times (real_matrix (radii_about (mid X) Y)) b @ i <= times (real_matrix (rad X)) b @ i) ->
  in_ball f X.
Proof.
  intros Hf H x b Hx; pose proof (bounded_times (real_matrix (msub (mid Y) (mid X))) _ _ Hx) as moved.
  eapply bounded_same; [|eapply bounded_wider; [apply (bounded_add _ _ _ _ moved (Hf _ _ Hx))|]].
  - rewrite times_msub; by_linearity.
  - intro i; rewrite <- real_mabs, <- times_madd; apply H; intro; apply (bounded_nonnegative _ _ _ Hx).
Qed.

Lemma ball_held f X Y : holds X Y = true -> in_ball f Y -> in_ball f X.
Proof.
  intros H Hf; apply (ball_moved _ _ _ Hf); intros b i positive.
  enough (E : 0 <= times (real_matrix (msub (rad X) (radii_about (mid X) Y))) b @ i)
    by (rewrite times_msub, entry_sub in E; lra).
  rewrite entry_times; apply dot_nonnegative; intro j; apply Rmult_le_pos; auto using nonnegative_rows.
Qed.
