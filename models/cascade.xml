<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="cascade" name="Cascade of two cycles">
    <notes>
      <p xmlns="http://www.w3.org/1999/xhtml">The active form of M, the product of the first cycle, is the kinase of the second.</p>
    </notes>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="E" name="Kinase of M" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="M0" name="Inactive M" compartment="cell" initialConcentration="3"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="A" name="Kinase-M complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="M1" name="Active M" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="G" name="Phosphatase of M" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" name="Phosphatase-M complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="N0" name="Inactive N" compartment="cell" initialConcentration="2.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="C" name="M-N complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="N1" name="Active N" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="F" name="Phosphatase of N" compartment="cell" initialConcentration="1.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="D" name="Phosphatase-N complex" compartment="cell" initialConcentration="0.5"
               hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="k1" value="1.2" constant="true"/>
      <parameter id="k2" value="1" constant="true"/>
      <parameter id="k3" value="1" constant="true"/>
      <parameter id="k4" value="1.4" constant="true"/>
      <parameter id="k5" value="0.8" constant="true"/>
      <parameter id="k6" value="1.1" constant="true"/>
      <parameter id="k7" value="1.3" constant="true"/>
      <parameter id="k8" value="0.9" constant="true"/>
      <parameter id="k9" value="1.2" constant="true"/>
      <parameter id="k10" value="1.1" constant="true"/>
      <parameter id="k11" value="0.7" constant="true"/>
      <parameter id="k12" value="1" constant="true"/>
    </listOfParameters>
    <listOfReactions>
      <reaction id="R1" name="Kinase binds M" reversible="true">
        <listOfReactants>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
          <speciesReference species="M0" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k1</ci><ci>E</ci><ci>M0</ci></apply>
              <apply><times/><ci>cell</ci><ci>k2</ci><ci>A</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R2" name="Activation of M" reversible="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="E" stoichiometry="1" constant="true"/>
          <speciesReference species="M1" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k3</ci><ci>A</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R3" name="Phosphatase binds M" reversible="true">
        <listOfReactants>
          <speciesReference species="G" stoichiometry="1" constant="true"/>
          <speciesReference species="M1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k4</ci><ci>G</ci><ci>M1</ci></apply>
              <apply><times/><ci>cell</ci><ci>k5</ci><ci>B</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R4" name="Inactivation of M" reversible="false">
        <listOfReactants>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="G" stoichiometry="1" constant="true"/>
          <speciesReference species="M0" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k6</ci><ci>B</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R5" name="M binds N" reversible="true">
        <listOfReactants>
          <speciesReference species="M1" stoichiometry="1" constant="true"/>
          <speciesReference species="N0" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k7</ci><ci>M1</ci><ci>N0</ci></apply>
              <apply><times/><ci>cell</ci><ci>k8</ci><ci>C</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R6" name="Activation of N" reversible="false">
        <listOfReactants>
          <speciesReference species="C" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="M1" stoichiometry="1" constant="true"/>
          <speciesReference species="N1" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k9</ci><ci>C</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R7" name="Phosphatase binds N" reversible="true">
        <listOfReactants>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
          <speciesReference species="N1" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="D" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <minus/>
              <apply><times/><ci>cell</ci><ci>k10</ci><ci>F</ci><ci>N1</ci></apply>
              <apply><times/><ci>cell</ci><ci>k11</ci><ci>D</ci></apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="R8" name="Inactivation of N" reversible="false">
        <listOfReactants>
          <speciesReference species="D" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="F" stoichiometry="1" constant="true"/>
          <speciesReference species="N0" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply><times/><ci>cell</ci><ci>k12</ci><ci>D</ci></apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
