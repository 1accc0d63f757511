<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="phosphotransfer" name="Phosphotransfer in four stages">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">A phosphate group enters at the first protein, is handed down, and leaves at the fourth.</p>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="L1" name="Protein 1" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L1p" name="Phosphorylated protein 1" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L2" name="Protein 2" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L2p" name="Phosphorylated protein 2" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L3" name="Protein 3" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L3p" name="Phosphorylated protein 3" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L4" name="Protein 4" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="L4p" name="Phosphorylated protein 4" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k1" value="1" constant="true"/>
      <parameter id="k2" value="1.2" constant="true"/>
      <parameter id="k3" value="1.1" constant="true"/>
      <parameter id="k4" value="0.9" constant="true"/>
      <parameter id="k5" value="1.3" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="R1" name="Phosphorylation" reversible="false">
        <listOfReactants>
          <speciesReference species="L1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="L1p" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k1</ci><ci>L1</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R2" name="Transfer from 1 to 2" reversible="false">
        <listOfReactants>
          <speciesReference species="L1p" stoichiometry="1" constant="true"/>
          <speciesReference species="L2" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="L1" stoichiometry="1" constant="true"/>
          <speciesReference species="L2p" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k2</ci><ci>L1p</ci><ci>L2</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R3" name="Transfer from 2 to 3" reversible="false">
        <listOfReactants>
          <speciesReference species="L2p" stoichiometry="1" constant="true"/>
          <speciesReference species="L3" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="L2" stoichiometry="1" constant="true"/>
          <speciesReference species="L3p" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k3</ci><ci>L2p</ci><ci>L3</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R4" name="Transfer from 3 to 4" reversible="false">
        <listOfReactants>
          <speciesReference species="L3p" stoichiometry="1" constant="true"/>
          <speciesReference species="L4" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="L3" stoichiometry="1" constant="true"/>
          <speciesReference species="L4p" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k4</ci><ci>L3p</ci><ci>L4</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R5" name="Dephosphorylation" reversible="false">
        <listOfReactants>
          <speciesReference species="L4p" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="L4" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k5</ci><ci>L4p</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
