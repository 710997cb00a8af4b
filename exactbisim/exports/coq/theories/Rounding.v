(** * A ball of short numbers that holds another *)

From Exactbisim Require Export Balls.
Local Open Scope exact_scope.

Definition rounded (bits : nat) (X : ball) : ball :=
  let down := round_down bits in
  let up (x : Q) := let y := - down (- x) in if x <=? y then y else x in
  let M := map (map down) (mid X) in
  {| mid := M; rad := map (map up) (radii_about M X) |}.

Local Open Scope R_scope.

Lemma times_raised (up : Q -> Q) M b i : (forall x, real x <= real (up x)) -> (forall j, 0 <= b @ j) ->
  times (real_matrix M) b @ i <= times (real_matrix (map (map up) M)) b @ i.
Proof.
  intros H positive; rewrite !entry_times, <- !reals_row; unfold qrow;
    rewrite (map_nth (map up) M [] i : nth i _ [] = _).
  apply dot_le; intro j; apply Rmult_le_compat_r; auto.
  revert j; induction (nth i M []) as [|a r IH]; intros [|j]; try apply Rle_refl; [apply H | apply IH].
Qed.

Lemma in_rounded f X bits : in_ball f X -> in_ball f (rounded bits X).
Proof.
  intro H; apply (ball_moved _ _ _ H); intros b i; apply times_raised; intro x; cbv zeta.
  destruct (qleb _ _) eqn:E; [now apply qleb_le | lra].
Qed.
