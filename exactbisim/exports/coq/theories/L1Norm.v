(** * The 1-norm of T^-1 x, for a complex T

    A complex vector is a pair: its real part and its imaginary part. The norm is given by the rows of T^-1, and the
    hint is the columns of T. Any x is the sum of those columns, weighted by the entries of T^-1 x. So a seminorm is
    at most its largest value on a column, times this norm. That bounds both the support and the norm of A. *)

From Exactbisim Require Export Norm.
Local Open Scope exact_scope.

Notation complex_rows := (list (list Q * list Q)).

Definition modulus_above (a b : Q) : Q := if (Qnum b =? 0)%Z then Qabs a else root_above (a * a + b * b).

(** At least the 1-norm of the complex matrix [rows] times the complex vector z. *)
Definition image_above (rows : complex_rows) (z : qvector * qvector) : Q :=
  let (x, y) := z in qsum (map (fun '(v, w) => modulus_above (qdot v x - qdot w y) (qdot v y + qdot w x)) rows).

Definition l1_bounds (rows columns : complex_rows) : bounds :=
  let size x := image_above rows (x, []) in
  {| size := size;
     within y := qdot y (map size (qidentity (length y)));
     support c := largest (image_above [(c, [])]) columns |}.

(** The real and the imaginary part of T T^-1. *)
Fixpoint complex_product (columns rows : complex_rows) : qmatrix * qmatrix :=
  match columns, rows with
  | (x, y) :: columns', (v, w) :: rows' =>
      let (re, im) := complex_product columns' rows' in
      (madd (msub (outer x v) (outer y w)) re, madd (madd (outer x w) (outer y v)) im)
  | _, _ => ([], [])
  end.

Definition is_l1_norm (n : nat) (rows columns : complex_rows) : bool :=
  let (re, im) := complex_product columns rows in equal_matrices re (qidentity n) && equal_matrices im [].

Definition rows_times (rows : complex_rows) (M : qmatrix) : complex_rows :=
  map (fun '(v, w) => (qmix v M, qmix w M)) rows.

Definition l1_contracts (rows columns : complex_rows) (M : qmatrix) (gamma : Q) : bool :=
  largest (image_above (rows_times rows M)) columns <=? gamma.

Local Open Scope R_scope.

(** ** The modulus *)

Lemma modulus_nonnegative a b : 0 <= modulus a b.
Proof. apply sqrt_pos. Qed.

Lemma modulus_real a : modulus a 0 = Rabs a.
Proof. unfold modulus; rewrite <- sqrt_Rsqr_abs; f_equal; unfold Rsqr; ring. Qed.

Lemma modulus_product a b c d : modulus (a * c - b * d) (a * d + b * c) = modulus a b * modulus c d.
Proof. unfold modulus; rewrite <- sqrt_mult_alt by nra; f_equal; ring. Qed.

Lemma modulus_triangle a b c d : modulus (a + c) (b + d) <= modulus a b + modulus c d.
Proof.
  pose proof (sqrt_cauchy a b c d) as H; unfold Rsqr in H; apply sqrt_below.
  - apply Rplus_le_le_0_compat; apply sqrt_pos.
  - generalize (sqrt_sqrt (a * a + b * b) ltac:(nra)) (sqrt_sqrt (c * c + d * d) ltac:(nra)); unfold modulus; lra.
Qed.

Lemma modulus_above_spec a b : modulus (real a) (real b) <= real (modulus_above a b).
Proof.
  unfold modulus_above; destruct (Z.eqb_spec (Qnum b) 0) as [E|_].
  - unfold real at 2; rewrite E, Rmult_0_l, modulus_real, real_abs; lra.
  - eapply Rle_trans; [|apply root_above_spec]; autorewrite with real; apply Rle_refl.
Qed.

(** ** The 1-norm of a complex matrix times x + iy *)

Definition image (rows : complex_rows) (x y : vector) : R :=
  sum (map (fun '(v, w) => modulus (dot (reals v) x - dot (reals w) y) (dot (reals v) y + dot (reals w) x)) rows).

Lemma image_nonnegative rows x y : 0 <= image rows x y.
Proof.
  induction rows as [|[v w] rows IH]; [apply Rle_refl | apply Rplus_le_le_0_compat; [apply sqrt_pos | apply IH]].
Qed.

Lemma image_measure rows x : measure (L1 rows) x = image rows x [].
Proof. unfold image; simpl; f_equal; apply map_ext; intros [v w]; simpl; f_equal; by_linearity. Qed.

Lemma image_above_spec rows x y : image rows (reals x) (reals y) <= real (image_above rows (x, y)).
Proof.
  unfold image, image_above; induction rows as [|[v w] rows IH]; simpl; [rewrite real_integer; lra|].
  rewrite real_plus; apply Rplus_le_compat; auto.
  eapply Rle_trans; [|apply modulus_above_spec]; autorewrite with real; lra.
Qed.

(** If x + iy = (a + ib)(p + iq) + (x' + iy'). *)
Lemma image_triangle rows a b p q x' y' x y :
  same x (add (sub (scale a p) (scale b q)) x') -> same y (add (add (scale b p) (scale a q)) y') ->
  image rows x y <= modulus a b * image rows p q + image rows x' y'.
Proof.
  intros Hx Hy; unfold image; induction rows as [|[v w] rows IH]; simpl; [lra|].
  rewrite Rmult_plus_distr_l, <- modulus_product.
  match goal with |- ?z + _ <= modulus ?a ?b + _ + (modulus ?c ?d + _) =>
    replace z with (modulus (a + c) (b + d)); [pose proof (modulus_triangle a b c d); lra|] end.
  rewrite !Hx, !Hy; f_equal; by_linearity.
Qed.

Lemma image_zero rows : image rows [] [] = 0.
Proof.
  unfold image; induction rows as [|[v w] rows IH]; simpl; auto.
  rewrite IH, !dot_nil_r, Rminus_0_r, !Rplus_0_r, modulus_real; apply Rabs_R0.
Qed.

Lemma l1_seminorm rows : seminorm (measure (L1 rows)).
Proof.
  split; intros; rewrite !image_measure; [apply image_nonnegative|]; rewrite <- !modulus_real.
  pose proof (image_triangle rows a 0 y [] (scale b z) [] x []) as first.
  pose proof (image_triangle rows b 0 z [] [] [] (scale b z) []) as second; rewrite image_zero in second.
  eapply Rle_trans; [apply first | apply Rplus_le_compat_l; eapply Rle_trans; [apply second | lra]].
  all: intro; rewrite ?H; by_linearity.
Qed.

Lemma image_of_product others columns rows K x : 0 <= K ->
  (forall column, In column columns -> real (image_above others column) <= K) ->
  let (re, im) := complex_product columns rows in
  image others (times (real_matrix re) x) (times (real_matrix im) x) <= K * measure (L1 rows) x.
Proof.
  intro HK; assert (empty : forall rows, image others [] [] <= K * measure (L1 rows) x).
  { intro; rewrite image_zero; apply Rmult_le_pos; auto; apply l1_seminorm. }
  revert rows; induction columns as [|[p q] columns IH]; intros [|[v w] rows] H; try apply empty.
  specialize (IH rows (fun c E => H c (or_intror E))); specialize (H _ (or_introl eq_refl)).
  cbn [complex_product]; destruct (complex_product columns rows) as [re im].
  eapply Rle_trans.
  - apply (image_triangle _ (dot (reals v) x) (dot (reals w) x) (reals p) (reals q)); now autorewrite with real.
  - pose proof (image_above_spec others p q); pose proof (modulus_nonnegative (dot (reals v) x) (dot (reals w) x)).
    cbn [measure map sum fold_right fst snd] in *; unfold sum in *; nra.
Qed.

Definition fits (n : nat) (rows : complex_rows) : Prop :=
  forall v w, In (v, w) rows -> (length v <= n /\ length w <= n)%nat.

Lemma operator_norm n rows columns others x : is_l1_norm n rows columns = true -> fits n others ->
  measure (L1 others) x <= real (largest (image_above others) columns) * measure (L1 rows) x.
Proof.
  pose proof (image_of_product others columns rows _ x (largest_nonnegative _ _) (largest_above _ _)) as H.
  unfold is_l1_norm; destruct (complex_product columns rows) as [re im]; intros inverted short.
  apply andb_prop in inverted as [Hre Him]; eapply Rle_trans; [right | apply H].
  rewrite image_measure; unfold image; f_equal; apply map_ext_in; intros [v w] E; apply short in E as [].
  now rewrite !(equal_matrices_spec _ _ Hre), !(equal_matrices_spec _ _ Him), real_identity, !dot_identity
    by now rewrite length_reals.
Qed.

Lemma l1_norm n rows columns :
  is_l1_norm n rows columns = true -> bounds_hold n (measure (L1 rows)) (l1_bounds rows columns).
Proof.
  assert (size : forall x, measure (L1 rows) (reals x) <= real (image_above rows (x, []))).
  { intro; rewrite image_measure; apply (image_above_spec rows x []). }
  intro H; split; [apply l1_seminorm | exact size | | intro; apply largest_nonnegative |].
  - intros x t y _ Hx; cbn [within l1_bounds]; rewrite real_dot, <- dot_scale_l.
    apply (norm_by_axes (l1_seminorm rows) (length y)); [unfold scale, reals; now rewrite !length_map | easy | intro i].
    unfold reals, identity, qidentity; rewrite !map_map, !entry_tabulated; destruct (i <? length y)%nat.
    + rewrite Rabs_pos_eq, <- reals_axis by apply l1_seminorm; apply size.
    + rewrite Rabs_R0; lra.
  - intros c x L; eapply Rle_trans; [|apply (operator_norm n _ _ [(c, [])] x H)].
    + simpl; rewrite modulus_real; lra.
    + intros v w [[= <- <-] | []]; simpl; lia.
Qed.

Lemma l1_contraction n rows columns M gamma : is_l1_norm n rows columns = true -> has_width n (real_matrix M) ->
  l1_contracts rows columns M gamma = true -> contracts (measure (L1 rows)) (real_matrix M) (real gamma).
Proof.
  intros H wide small x; apply qleb_le in small.
  apply (Rle_trans _ (measure (L1 (rows_times rows M)) x)).
  - right; unfold rows_times; simpl; rewrite map_map; f_equal; apply map_ext; intros [v w]; simpl.
    now rewrite !reals_mix, !dot_mix.
  - eapply Rle_trans; [apply (operator_norm n _ _ _ x H) | apply Rmult_le_compat_r; auto; apply l1_seminorm].
    intros v w E; apply in_map_iff in E as ([v' w'] & [= <- <-] & _).
    rewrite <- !length_reals, !reals_mix; split; now apply length_mix.
Qed.

Definition l1_rules (rows columns : complex_rows) : norm_rules (L1 rows) :=
  Build_norm_rules (L1 rows) _ _ _ (fun n => l1_norm n rows columns)
    (fun n M gamma normed wide _ => l1_contraction n rows columns M gamma normed wide).
