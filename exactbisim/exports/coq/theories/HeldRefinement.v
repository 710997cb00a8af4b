(** * Refinement of a continuous plant, whose sampled A is always invertible *)

From Exactbisim Require Export Refinement Hold.

Definition check_held_refinement (p : plants) (M : machine) : verdict :=
  require rule_refinement : each_block_is_one_map p M && (0 <? length (qU (midpoint p)))%nat ;; Accepted.

Local Open Scope R_scope.

Theorem held_refinement_sound p X M rounds :
  for_all_sampled p (fun sys => bisimilar sys X M) -> check_held_refinement p M = Accepted ->
  for_all_sampled p (fun sys => bisimilar sys (refined_classes sys X M rounds) (refined_machine M rounds)).
Proof.
  intros (shapes & timed & base) H; unfold check_held_refinement in H; accepted H as maps.
  apply andb_prop in maps as [maps some]; do 2 (split; [easy|]); intros plant dt Hplant Hdt.
  pose proof (member_well_formed Hplant shapes) as formed; pose proof (period_positive _ _ timed Hdt) as positive.
  apply (refined p); auto; [| apply (member_inputs Hplant) |].
  - intros x L zero c; fold (dimension (sampled plant dt)) in L; rewrite sampled_dimension in L.
    rewrite <- (times_identity (dimension plant) x), <- (flow_starts (A plant) []), <- (flow_starts (A plant) [] []) by
      lia.
    revert c; apply (unique dt (flow_solves _ _ _) (flow_solves _ _ _)); [lra | intro c].
    rewrite (flow_linear _ dt 0 [] [] 0 [] [] [] []); [|lra | by_linearity..].
    generalize (zero c); rewrite (sampled_A positive); unfold free, dimension; linear; lra.
  - intros u v alike%(act_alike_spec _ _ _ _ Hplant) c.
    assert (input : is_input plant 0) by (apply (member_inputs Hplant), in_inputs, in_seq; passed; lia).
    rewrite !(sampled_B formed positive) by (unfold is_input in input; now destruct (U plant)).
    apply (flow_unique [] dt (solution_same _ _ _ _ (flow_solves _ _ []) (fun c => eq_sym (alike c)))); [lra|].
    apply flow_starts.
Qed.
