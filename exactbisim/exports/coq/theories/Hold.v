(** * The rule [hold]: what is true of a box is true of each plant whose sampled system lies in it *)

From Exactbisim Require Export Verdict Exponential.
Local Open Scope exact_scope.

(** A box of continuous plants, with the sampling times within [period_radius] of [period]. *)
Record plants := { equations :> box; period : Q; period_radius : Q }.

Definition is_timed (p : plants) : bool :=
  has_radii p && (0 <=? period_radius p) && (period_radius p <? period p).

Definition channels (p : box) : nat := length (hd [] (qU (midpoint p))).

Definition check_hold (p : plants) (target : box) (hint : hold_hint) : verdict :=
  require rule_format :
    has_shapes p && has_shapes target && (box_dimension target =? box_dimension p)%nat &&
    (length (qU (midpoint target)) =? length (qU (midpoint p)))%nat && (channels target =? channels p)%nat &&
    (0 <? length (qU (midpoint p)))%nat ;;
  require rule_radius : is_timed p && has_radii target ;;
  require rule_hold :
    holds (ball_of qU target) (ball_of qU p) &&
    holds_sampled (ball_of qA target) (ball_of qB target) (ball_of qA p) (ball_of qB p) (period p) (period_radius p)
      hint ;;
  Accepted.

Local Open Scope R_scope.

Definition is_period (p : plants) (dt : R) : Prop := Rabs (dt - real (period p)) <= real (period_radius p).

Definition for_all_sampled (p : plants) (property : system -> Prop) : Prop :=
  has_shapes p = true /\ is_timed p = true /\
  forall plant dt, member p plant -> is_period p dt -> property (sampled plant dt).

Lemma period_positive p dt : is_timed p = true -> is_period p dt -> 0 < dt.
Proof. unfold is_timed, is_period; rewrite abs_le; intros; passed; lra. Qed.

Lemma same_shape m (M N : matrix) : has_width m M -> has_width m N -> length M = length N ->
  map (@length R) M = map (@length R) N.
Proof. intro H; revert N; induction H; intros ? [|] [=]; simpl; f_equal; auto; congruence. Qed.

Lemma ball_near m M X : in_ball (times M) X -> has_width m M -> is_wide m (mid X) = true -> length M = length (mid X) ->
  near (real_matrix (mid X)) (real_matrix (rad X)) M.
Proof.
  intros H ? ?%is_wide_spec ?; split; [apply (same_shape m); now rewrite ?length_real_matrix|].
  intros i j; rewrite <- entry_sub, <- !reals_row; now apply ball_row.
Qed.

Theorem hold_sound p target hint property :
  check_hold p target hint = Accepted -> for_all_in target property -> for_all_sampled p property.
Proof.
  unfold check_hold; intros H [_ all]; accepted H as format; accepted H as timed; accepted H as inside.
  rewrite !andb_true_iff in format; destruct format as [[[[[shapes wide] ?] ?] ?] ?].
  apply andb_prop in timed as [timed _], inside as [HU inside].
  do 2 (split; [easy|]); intros plant dt Hplant Hdt; apply all.
  pose proof (member_well_formed Hplant shapes) as formed; pose proof (period_positive _ _ timed Hdt) as positive.
  pose proof (member_dimension Hplant) as size.
  destruct (hold _ _ _ _ _ _ _ _ _ dt inside (member_A Hplant) (member_B Hplant)) as [HA HB]; auto;
    [apply formed | lra |].
  destruct (near_shape _ _ _ (channels p) (proj2 (proj2 Hplant))) as [count rows]; simpl in count.
  rewrite length_real_matrix in count; unfold has_shapes in shapes, wide; fold (channels target) in wide; passed.
  specialize (rows ltac:(now apply is_wide_spec)).
  assert (U plant <> [] /\ length (hd [] (U plant)) = channels p) as [some width].
  { destruct rows; simpl in *; [lia | easy]. }
  split; [|split].
  - apply (ball_near (box_dimension target) _ (ball_of qA target)); auto.
    + apply (ball_same _ _ _ HA), (sampled_A positive).
    + replace (box_dimension target) with (dimension plant) by congruence; apply matrix_shape.
    + etransitivity; [apply matrix_shape | unfold box_dimension in *; simpl; congruence].
  - apply (ball_near (channels target) _ (ball_of qB target)); auto.
    + apply (ball_same _ _ _ HB); intro; now apply sampled_B.
    + replace (channels target) with (length (hd [] (U plant))) by congruence; apply matrix_shape.
    + etransitivity; [apply matrix_shape | simpl; congruence].
  - apply (ball_near (channels target) _ (ball_of qU target)); auto; simpl; try congruence.
    apply (ball_held _ _ _ HU), (member_U Hplant).
Qed.

(** ** The two forms of the claim *)

Theorem each_plant p property : for_all_sampled p property ->
  member p (model p) /\ 0 <= real (period_radius p) /\
  forall plant dt, member p plant -> is_period p dt -> exists sys, samples plant dt sys /\ property sys.
Proof.
  intros (shapes & timed & all); pose proof timed as H; unfold is_timed in H; passed.
  split; [now apply radius|]; split; auto; intros plant dt Hplant Hdt; exists (sampled plant dt); split; auto.
  apply sampled_samples; [apply (member_well_formed Hplant shapes) | now apply (period_positive p)].
Qed.

Theorem the_plant p property : for_all_sampled p property ->
  exists sys, samples (model p) (real (period p)) sys /\ property sys.
Proof. intros (? & ? & all)%each_plant; apply all, abs_le; auto; lra. Qed.
