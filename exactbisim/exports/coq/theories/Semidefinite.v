(** * Semidefinite matrices

    The hint is a list of squares: weights d >= 0 with vectors l. If M minus the sum of the d l l' is diagonally
    dominant, then x'Mx >= 0. An exact LDL' factorisation leaves the rest 0. A rounded Cholesky factor of M - eps I
    has far shorter entries, and leaves a rest near eps I. *)

From Exactbisim Require Export Matrices.
Local Open Scope exact_scope.

Notation squares := (list (Q * list Q)).

Fixpoint diagonal (d : qvector) : qmatrix :=
  match d with
  | [] => []
  | a :: d' => [a] :: map (cons 0) (diagonal d')
  end.

Definition row_sums (M : qmatrix) : qvector := map (fun r => qsum (qabs r)) M.
Definition column_sums (M : qmatrix) : qvector := fold_right (fun r => qadd (qabs r)) [] M.

Definition is_dominant (M : qmatrix) : bool :=
  let d := map (fun i => nth i (qrow M i) 0) (seq 0 (length M)) in
  let rest := msub M (diagonal d) in
  is_nonnegative (qsub (qscale 2 d) (qadd (row_sums rest) (column_sums rest))).

Definition sum_of (hint : squares) : qmatrix :=
  fold_right (fun '(d, l) => madd (outer (qscale d l) l)) [] hint.

Definition is_semidefinite (M : qmatrix) (hint : squares) : bool :=
  is_nonnegative (map fst hint) && is_dominant (msub M (sum_of hint)).

Definition equals_its_transpose (P : qmatrix) : bool := equal_matrices (cross P (qidentity (length P))) P.

Local Open Scope R_scope.

Definition form (M : qmatrix) (x y : vector) : R := dot x (times (real_matrix M) y).
Definition squared (x : vector) : vector := map (fun a => a * a) x.

Lemma form_msub M N x y : form (msub M N) x y = form M x y - form N x y.
Proof. unfold form; rewrite times_msub; by_linearity. Qed.

Lemma form_mscale a M x y : form (mscale a M) x y = real a * form M x y.
Proof. unfold form; rewrite times_mscale; by_linearity. Qed.

Lemma form_symmetric P x y : equals_its_transpose P = true -> form P x y = form P y x.
Proof.
  intro H; unfold form; rewrite <- (equal_matrices_spec _ _ H y x), dot_cross, real_identity, dot_identity.
  - apply dot_comm.
  - now rewrite length_times, length_real_matrix.
Qed.

Lemma form_diagonal d x : form (diagonal d) x x = dot (reals d) (squared x).
Proof.
  unfold form; revert x; induction d as [|a d IH]; intros [|b x]; simpl; auto.
  replace (times (real_matrix (map (cons 0%Q) (diagonal d))) (b :: x)) with (times (real_matrix (diagonal d)) x).
  - rewrite IH; ring.
  - clear; induction (diagonal d); simpl; f_equal; auto. rewrite real_integer; ring.
Qed.

Lemma form_diagonal_abs d x : form (diagonal d) (abs x) (abs x) = form (diagonal d) x x.
Proof.
  rewrite !form_diagonal; f_equal; unfold squared, abs; rewrite map_map; apply map_ext.
  intro a; symmetry; apply R_sqr.Rsqr_abs.
Qed.

Lemma product_below_squares a r y : - 2 * (a * dot r y) <= a * a * sum (abs r) + dot (abs r) (squared y).
Proof.
  revert y; induction r as [|c r IH]; intro y; [simpl; lra|].
  destruct y as [|b y]; simpl.
  - specialize (IH []); simpl in IH; rewrite !dot_nil_r in IH; pose proof (Rabs_pos c); nra.
  - specialize (IH y); pose proof (Rle_0_sqr (a + b)); pose proof (Rle_0_sqr (a - b)).
    unfold Rsqr, Rabs in *; destruct (Rcase_abs c); nra.
Qed.

Lemma form_below_squares M x y :
  - 2 * form M x y <= dot (reals (row_sums M)) (squared x) + dot (reals (column_sums M)) (squared y).
Proof.
  unfold form; revert x; induction M as [|r M IH]; intro x; [simpl; rewrite dot_nil_r; lra|].
  specialize (IH (tl x)); pose proof (product_below_squares (hd 0 x) (reals r) y).
  destruct x; simpl in *; autorewrite with real; rewrite dot_add_l; rewrite ?dot_nil_r in IH; lra.
Qed.

Lemma dominant M x : is_dominant M = true -> 0 <= form M x x.
Proof.
  unfold is_dominant; generalize (map (fun i => nth i (qrow M i) 0%Q) (seq 0 (length M))); intros d H.
  generalize (form_below_squares (msub M (diagonal d)) x x) (form_diagonal d x).
  match type of H with is_nonnegative ?slack = _ => assert (E : 0 <= dot (reals slack) (squared x)) end.
  { apply dot_nonnegative; intro i; apply Rmult_le_pos; [now apply is_nonnegative_spec|].
    unfold squared; rewrite entry_map; nra. }
  revert E; unfold form; autorewrite with real; linear; lra.
Qed.

Lemma semidefinite M hint x : is_semidefinite M hint = true -> 0 <= form M x x.
Proof.
  intro H; apply andb_prop in H as [weights rest]; apply (dominant _ x) in rest.
  enough (0 <= form (sum_of hint) x x) by (rewrite form_msub in rest; lra).
  clear rest; unfold form; induction hint as [|[d l] hint IH]; simpl; [rewrite dot_nil_r; lra|].
  apply andb_prop in weights as [Hd weights]; specialize (IH weights); apply qleb_le in Hd; simpl in Hd.
  rewrite real_integer in Hd; autorewrite with real; linear; rewrite (dot_comm x (reals l)).
  pose proof (Rle_0_sqr (dot (reals l) x)); unfold Rsqr in *; nra.
Qed.
